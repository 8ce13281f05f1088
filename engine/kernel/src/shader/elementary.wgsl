// The elementary functions. WGSL bounds only the absolute error of its own, and loosely. Perturbation needs them
// precise near zero. Each reduces its argument and sums a Taylor series.

const PI = 3.14159265358979;
const LN_2 = 0.693147180559945;

fn sin_cos(x: f32) -> vec2f {
    let quarters = round(x * (2.0 / PI));
    // A quarter turn in parts, the leading ones short enough that their multiples are exact.
    let rest = fma(quarters, -7.54978995e-8, fma(quarters, -4.83751297e-4, fma(quarters, -1.5703125, x)));
    let r = clamp(rest, -1.0, 1.0);
    let s = r * r;
    let sine = r + r * s * (-1.0 / 6.0 + s * (1.0 / 120.0 + s * (-1.0 / 5040.0 + s / 362880.0)));
    let cosine = 1.0 + s * (-0.5 + s * (1.0 / 24.0 + s * (-1.0 / 720.0 + s / 40320.0)));
    let quadrant = i32(quarters);
    let turned = select(vec2f(sine, cosine), vec2f(cosine, -sine), (quadrant & 1) == 1);
    return select(turned, -turned, (quadrant & 2) == 2);
}

fn sinh_cosh(x: f32) -> vec2f {
    let rising = 0.5 * exp(x);
    let falling = 0.5 * exp(-x);
    let s = x * x;
    let series = x + x * s * (1.0 / 6.0 + s * (1.0 / 120.0 + s * (1.0 / 5040.0 + s / 362880.0)));
    return vec2f(select(rising - falling, series, s < 1.0), rising + falling);
}

fn logarithm(x: f32) -> f32 {
    let s = (x - 1.0) / (x + 1.0);
    let t = s * s;
    let series = 2.0 * s * (1.0 + t * (1.0 / 3.0 + t * (0.2 + t * (1.0 / 7.0 + t * (1.0 / 9.0 + t * (1.0 / 11.0 + t / 13.0))))));
    return select(log2(x) * LN_2, series, (x > 0.5) & (x < 2.0));
}

// The angle of the point (x, y), in (−π, π].
fn angle(y: f32, x: f32) -> f32 {
    let rise = min(abs(x), abs(y));
    let run = max(max(abs(x), abs(y)), 1.2e-38);
    // Past the tangent of π/8, it is measured from the diagonal.
    let is_steep = rise > run * 0.41421356;
    let s = select(rise / run, (rise - run) / (rise + run), is_steep);
    let t = -s * s;
    let series = s * (1.0 + t * (1.0 / 3.0 + t * (0.2 + t * (1.0 / 7.0 + t * (1.0 / 9.0 + t * (1.0 / 11.0 + t * (1.0 / 13.0 + t / 15.0)))))));
    let octant = select(series, series + PI / 4.0, is_steep);
    let quadrant = select(octant, PI / 2.0 - octant, abs(x) < abs(y));
    let half = select(quadrant, PI - quadrant, x < 0.0);
    return select(half, -half, y < 0.0);
}

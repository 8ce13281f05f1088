//! GIMP's gradients (`.ggr`) and palettes (`.gpl`).

use std::f64::consts::PI;

use cardioid_scene::{Blend, Palette, Rgb, Stop};
use color::{Hwb, OpaqueColor, Srgb};

use super::{leading_color, numbered_lines};

/// The stops to a turn that stand for a blend which is not a straight line.
const RESOLUTION: f64 = 256.0;
const SAVED_SEGMENTS: usize = 256;

type Lines<'t> = std::iter::Peekable<std::vec::IntoIter<(usize, &'t str)>>;

/// The name, which may be empty, and the lines after it.
fn after_header<'t>(text: &'t str, header: &str) -> Result<(&'t str, Lines<'t>), String> {
    let mut lines =
        numbered_lines(text).filter(|(_, line)| !line.starts_with('#')).collect::<Vec<_>>().into_iter().peekable();
    lines
        .next()
        .filter(|(_, line)| line.eq_ignore_ascii_case(header))
        .ok_or(format!("it does not begin with `{header}`"))?;
    Ok((
        lines.next_if(|(_, line)| line.starts_with("Name:")).map_or("", |(_, line)| line["Name:".len()..].trim()),
        lines,
    ))
}

pub(super) fn parse_palette(text: &str) -> Result<Vec<Palette>, String> {
    let (name, lines) = after_header(text, "GIMP Palette")?;
    let is_color = |(_, line): &(usize, &str)| !["Columns:", "Channels:"].iter().any(|key| line.starts_with(key));
    let colors: Vec<Rgb> = lines.filter(is_color).map(leading_color).collect::<Result<_, _>>()?;
    if colors.is_empty() {
        Err("it has no colours".into())
    } else {
        Ok(vec![Palette::even(name, Blend::Smooth, &colors)])
    }
}

pub(super) fn parse_gradient(text: &str) -> Result<Vec<Palette>, String> {
    let (name, mut lines) = after_header(text, "GIMP Gradient")?;
    let count = lines.next().and_then(|(_, line)| line.parse::<usize>().ok()).filter(|&count| count > 0);
    let count = count.ok_or("the number of segments does not follow the header")?;
    let segments: Vec<Segment> = lines.take(count).map(Segment::parse).collect::<Result<_, _>>()?;
    if segments.len() < count {
        return Err(format!("it has {} segments, and should have {count}", segments.len()));
    } else if segments.array_windows().any(|[first, second]| second.places[0] < first.places[2] - 1e-4) {
        return Err("its segments overlap".into());
    }
    let mut stops: Vec<Stop> = segments.iter().flat_map(Segment::stops).collect();
    stops.dedup();
    Ok(vec![Palette::new(name, Blend::Linear, stops)])
}

struct Segment {
    /// Its start, the place where it is half way, and its end.
    places: [f64; 3],
    colors: [[f64; 3]; 2],
    /// Linear, curved, sine, spherical rising, spherical falling or step.
    shape: u8,
    /// Straight through RGB, or round the hues one way or the other.
    way: u8,
}

impl Segment {
    fn parse((number, line): (usize, &str)) -> Result<Self, String> {
        let numbers: Option<Vec<f64>> = line
            .split_whitespace()
            .map(|word| word.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite()))
            .collect();
        let Some(&[start, middle, end, r0, g0, b0, _, r1, g1, b1, _, shape, way, ..]) = numbers.as_deref() else {
            return Err(format!("line {number} should be a segment of at least 13 numbers"));
        };
        if start > end || !(0.0..=5.0).contains(&shape) || !(0.0..=2.0).contains(&way) {
            return Err(format!("the segment on line {number} runs backward, or has a blend that GIMP does not"));
        }
        let (places, colors) = ([start, middle, end].map(|place| place.clamp(0.0, 1.0)), [[r0, g0, b0], [r1, g1, b1]]);
        Ok(Self {
            places,
            colors: colors.map(|color| color.map(|level| level.clamp(0.0, 1.0))),
            shape: shape as u8,
            way: way as u8,
        })
    }

    fn stops(&self) -> Vec<Stop> {
        let [start, middle, end] = self.places;
        let half = if end > start { ((middle - start) / (end - start)).clamp(1e-9, 1.0 - 1e-9) } else { 0.5 };
        let samples = ((end - start) * RESOLUTION).ceil().max(1.0) as u32;
        let mixes: Vec<(f64, f64)> = match (self.shape, self.way) {
            (5, _) => vec![(0.0, 0.0), (half, 0.0), (half, 1.0), (1.0, 1.0)],
            (0, 0) if (half - 0.5).abs() < 1e-3 || self.colors[0] == self.colors[1] => vec![(0.0, 0.0), (1.0, 1.0)],
            (0, 0) => vec![(0.0, 0.0), (half, 0.5), (1.0, 1.0)],
            _ => (0..=samples)
                .map(|sample| f64::from(sample) / f64::from(samples))
                .map(|along| (along, self.mix_at(along, half)))
                .collect(),
        };
        let place = |along: f64| if along == 1.0 { end } else { start + along * (end - start) };
        mixes.into_iter().map(|(along, mix)| Stop { at: place(along), color: self.color(mix) }).collect()
    }

    /// How much of the second colour there is, `along` a segment that is half way at `half`.
    fn mix_at(&self, along: f64, half: f64) -> f64 {
        let linear = if along <= half { 0.5 * along / half } else { 0.5 + 0.5 * (along - half) / (1.0 - half) };
        match self.shape {
            1 => along.powf(0.5f64.ln() / half.ln()),
            2 => 0.5 - 0.5 * (PI * linear).cos(),
            3 => (1.0 - (1.0 - linear).powi(2)).max(0.0).sqrt(),
            4 => 1.0 - (1.0 - linear * linear).max(0.0).sqrt(),
            _ => linear,
        }
    }

    fn color(&self, mix: f64) -> Rgb {
        let [from, mut to] = if self.way == 0 { self.colors } else { self.colors.map(to_hsv) };
        // Between equal hues GIMP goes the whole way round.
        to[0] += match self.way {
            1 if to[0] <= from[0] => 360.0,
            2 if to[0] >= from[0] => -360.0,
            _ => 0.0,
        };
        let mixed = [0, 1, 2].map(|at| (from[at] + (to[at] - from[at]) * mix) as f32);
        Rgb::from_levels(if self.way == 0 { mixed } else { from_hsv(mixed) })
    }
}

/// The hue is in degrees.
fn to_hsv(rgb: [f64; 3]) -> [f64; 3] {
    let [hue, white, black] =
        OpaqueColor::<Srgb>::new(rgb.map(|level| level as f32)).convert::<Hwb>().components.map(f64::from);
    let value = 1.0 - black / 100.0;
    [hue.rem_euclid(360.0), if value > 0.0 { 1.0 - white / 100.0 / value } else { 0.0 }, value]
}

fn from_hsv([hue, saturation, value]: [f32; 3]) -> [f32; 3] {
    OpaqueColor::<Hwb>::new([hue.rem_euclid(360.0), 100.0 * (1.0 - saturation) * value, 100.0 * (1.0 - value)])
        .convert::<Srgb>()
        .components
}

pub(crate) fn to_text(palette: &Palette) -> Result<String, String> {
    let color_at = palette.sampler();
    let even = |count: usize| (0..=count).map(move |step| step as f64 / count as f64);
    let mut places: Vec<f64> = match (palette.colors, palette.blend, palette.bells) {
        (Some(colors), ..) => even(colors).collect(),
        (_, Blend::Linear | Blend::Steps, None) => palette.stops.iter().map(|stop| stop.at).chain(even(1)).collect(),
        _ => even(SAVED_SEGMENTS).collect(),
    };
    places.sort_by(f64::total_cmp);
    places.dedup();
    let segment = |&[start, end]: &[f64; 2]| {
        // Just short of its end, since the colour may leap there.
        let last = if palette.colors.is_some() { start as f32 } else { (end as f32).next_down().max(start as f32) };
        let [from, to] = [start as f32, last].map(|place| color_at(place).map(|level| format!("{level:.6}")).join(" "));
        format!("{start:.6} {:.6} {end:.6} {from} 1.000000 {to} 1.000000 0 0\n", start.midpoint(end))
    };
    let (name, segments) =
        (palette.name.replace(char::is_control, " "), places.array_windows().map(segment).collect::<String>());
    Ok(format!("GIMP Gradient\nName: {name}\n{}\n{segments}", places.len() - 1))
}

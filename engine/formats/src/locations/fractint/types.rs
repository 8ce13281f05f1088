//! Fractint's types, as fractals of the catalogue.

use cardioid_numbers::{Decimal, Point};
use num_complex::Complex64;

use super::settings::Settings;
use crate::locations::classics::Classic;

// Default `corners`: left, right, bottom and top.
const MANDELBROT_CORNERS: [f64; 4] = [-2.5, 1.5, -1.5, 1.5];
const CENTERED_CORNERS: [f64; 4] = [-2.0, 2.0, -1.5, 1.5];

/// The name of each type that is drawn, its default `params` and its default `corners`.
const TYPES: [(&str, [f64; 4], [f64; 4]); 19] = [
    ("mandel", [0.0; 4], MANDELBROT_CORNERS),
    ("julia", [0.3, 0.6, 0.0, 0.0], CENTERED_CORNERS),
    ("mandel4", [0.0; 4], CENTERED_CORNERS),
    ("julia4", [0.6, 0.55, 0.0, 0.0], CENTERED_CORNERS),
    ("manzpower", [0.0, 0.0, 2.0, 0.0], CENTERED_CORNERS),
    ("julzpower", [0.3, 0.6, 2.0, 0.0], CENTERED_CORNERS),
    ("mandelfn", [0.0; 4], [-8.0, 8.0, -6.0, 6.0]),
    ("lambdafn", [1.0, 0.4, 0.0, 0.0], [-4.0, 4.0, -3.0, 3.0]),
    ("burning-ship", [0.0, 0.0, 2.0, 0.0], [-2.5, 1.5, -1.2, 1.8]),
    ("manowar", [0.0; 4], MANDELBROT_CORNERS),
    ("manowarj", [0.0; 4], MANDELBROT_CORNERS),
    ("magnet1m", [0.0; 4], [-4.0, 4.0, -3.0, 3.0]),
    ("magnet1j", [0.0; 4], [-8.0, 8.0, -6.0, 6.0]),
    ("phoenix", [0.56667, -0.5, 0.0, 0.0], CENTERED_CORNERS),
    ("newton", [3.0, 0.0, 0.0, 0.0], CENTERED_CORNERS),
    ("newtbasin", [3.0, 0.0, 0.0, 0.0], CENTERED_CORNERS),
    ("complexnewton", [3.0, 0.0, 1.0, 0.0], CENTERED_CORNERS),
    ("complexbasin", [3.0, 0.0, 1.0, 0.0], CENTERED_CORNERS),
    ("henon", [1.4, 0.3, 0.0, 0.0], [-1.4, 1.4, -0.5, 0.5]),
];

/// The values of `function` that are drawn.
const FUNCTIONS: [&str; 5] = ["sin", "cos", "sinh", "cosh", "exp"];

/// Newton's method stops at a step shorter than this.
const NEWTON_EPSILON: f64 = 0.01;

/// What an entry's `type`, `params` and `function` come to.
pub(super) struct FractalType {
    pub(super) classic: Classic,
    /// The default `corners`.
    pub(super) corners: [f64; 4],
    /// The default `bailout`, which is the square of a radius.
    pub(super) bailout: f64,
    /// Whether Fractint's formula has the conjugate of our c.
    pub(super) is_upside_down: bool,
    pub(super) colors_by_root: bool,
}

pub(super) fn read(settings: &Settings) -> Result<FractalType, String> {
    let name = settings.word("type").unwrap_or_else(|| "mandel".into());
    let &(name, defaults, corners) = TYPES.iter().find(|(known, ..)| *known == name).ok_or_else(|| {
        format!("Cardioid cannot draw type={name:.40}; it knows {}", TYPES.map(|(name, ..)| name).join(", "))
    })?;
    let mut params = settings.numbers("params")?;
    if params.is_empty() {
        params = defaults.map(|default| Decimal::from_f64(default).unwrap_or_default()).into();
    }
    params.resize(4, Decimal::default());
    let constant = Some(Point { re: params[0].clone(), im: params[1].clone() });
    let first = Complex64::new(params[0].to_f64(), params[1].to_f64());
    let second = Complex64::new(params[2].to_f64(), params[3].to_f64());
    let function = settings.word("function").unwrap_or_else(|| "sin".into());
    let function = function.split('/').next().unwrap_or_default();

    let classic = match name {
        "mandel" => Classic::power(2.0.into(), None, first),
        "julia" => Classic::power(2.0.into(), constant, first),
        "mandel4" => Classic::power(4.0.into(), None, first),
        "julia4" => Classic::power(4.0.into(), constant, first),
        "manzpower" => Classic::power(second, None, first),
        "julzpower" => Classic::power(second, constant, first),
        "mandelfn" | "lambdafn" if !FUNCTIONS.contains(&function) => {
            return Err(format!("Cardioid cannot draw function={function:.40}; it knows {}", FUNCTIONS.join(", ")));
        }
        "mandelfn" => Classic::from_c(&format!("c * {function}(z)"), None, first),
        "lambdafn" => Classic::from_c(&format!("c * {function}(z)"), constant, Complex64::ZERO),
        "burning-ship" if first == Complex64::ZERO && second.re == 2.0 => {
            Classic::named(name, None).with_first_step_uncounted()
        }
        "manowar" if first == Complex64::ZERO => Classic::named("manowar", None),
        "manowarj" => Classic::named("manowar", constant),
        "magnet1m" if first == Complex64::ZERO => Classic::named("magnet", None),
        "magnet1j" => Classic::named("magnet", constant),
        "phoenix" if second.re == 0.0 => {
            Classic::named(name, Some(Point { re: params[0].clone(), im: Decimal::default() })).with("p", first.im)
        }
        "newton" | "newtbasin" => Classic::newton(&format!("z^{} - 1", first.re.trunc().max(2.0)), NEWTON_EPSILON),
        "complexnewton" | "complexbasin" => Classic::newton(&format!("z^({first}) - ({second})"), NEWTON_EPSILON),
        "henon" => Classic::named(name, None).with("a", first.re).with("b", first.im),
        _ => return Err(format!("Cardioid draws type={name} only with its usual `params`")),
    };
    let bailout = match name {
        "magnet1m" | "magnet1j" => 100.0,
        // Fractint tests only the part of z that makes these grow. A circle must be much larger to do the same.
        "mandelfn" | "lambdafn" if function == "exp" => 1e20,
        "mandelfn" | "lambdafn" => 2500.0,
        _ => 4.0,
    };
    Ok(FractalType {
        classic,
        corners,
        bailout,
        is_upside_down: name == "burning-ship",
        colors_by_root: name.ends_with("basin"),
    })
}

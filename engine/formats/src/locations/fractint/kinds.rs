//! Fractint's types, as fractals of the catalogue.

use cardioid_numbers::{Decimal, Point};
use num_complex::Complex64;

use super::Settings;
use crate::locations::classics::Classic;

const WIDE: [f64; 4] = [-2.5, 1.5, -1.5, 1.5];
const CENTERED: [f64; 4] = [-2.0, 2.0, -1.5, 1.5];

/// The name of each type that is drawn, its default `params` and its default `corners`.
const TYPES: [(&str, [f64; 4], [f64; 4]); 19] = [
    ("mandel", [0.0; 4], WIDE),
    ("julia", [0.3, 0.6, 0.0, 0.0], CENTERED),
    ("mandel4", [0.0; 4], CENTERED),
    ("julia4", [0.6, 0.55, 0.0, 0.0], CENTERED),
    ("manzpower", [0.0, 0.0, 2.0, 0.0], CENTERED),
    ("julzpower", [0.3, 0.6, 2.0, 0.0], CENTERED),
    ("mandelfn", [0.0; 4], [-8.0, 8.0, -6.0, 6.0]),
    ("lambdafn", [1.0, 0.4, 0.0, 0.0], [-4.0, 4.0, -3.0, 3.0]),
    ("burning-ship", [0.0, 0.0, 2.0, 0.0], [-2.5, 1.5, -1.2, 1.8]),
    ("manowar", [0.0; 4], WIDE),
    ("manowarj", [0.0; 4], WIDE),
    ("magnet1m", [0.0; 4], [-4.0, 4.0, -3.0, 3.0]),
    ("magnet1j", [0.0; 4], [-8.0, 8.0, -6.0, 6.0]),
    ("phoenix", [0.56667, -0.5, 0.0, 0.0], CENTERED),
    ("newton", [3.0, 0.0, 0.0, 0.0], CENTERED),
    ("newtbasin", [3.0, 0.0, 0.0, 0.0], CENTERED),
    ("complexnewton", [3.0, 0.0, 1.0, 0.0], CENTERED),
    ("complexbasin", [3.0, 0.0, 1.0, 0.0], CENTERED),
    ("henon", [1.4, 0.3, 0.0, 0.0], [-1.4, 1.4, -0.5, 0.5]),
];

const FUNCTIONS: [&str; 5] = ["sin", "cos", "sinh", "cosh", "exp"];

pub(super) struct Kind {
    pub(super) classic: Classic,
    pub(super) corners: [f64; 4],
    pub(super) bailout: f64,
    /// Whether Fractint's formula has the conjugate of our c.
    pub(super) is_upside_down: bool,
    pub(super) colors_by_root: bool,
}

pub(super) fn read(settings: &Settings) -> Result<Kind, String> {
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
    let [first, second] = [0, 2].map(|at| Complex64::new(params[at].to_f64(), params[at + 1].to_f64()));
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
        "burning-ship" if first == Complex64::ZERO && second.re == 2.0 => Classic::named(name, None).ahead(),
        "manowar" if first == Complex64::ZERO => Classic::named("manowar", None),
        "manowarj" => Classic::named("manowar", constant),
        "magnet1m" if first == Complex64::ZERO => Classic::named("magnet", None),
        "magnet1j" => Classic::named("magnet", constant),
        "phoenix" if second.re == 0.0 => {
            Classic::named(name, Some(Point { re: params[0].clone(), im: Decimal::default() })).with("p", first.im)
        }
        "newton" | "newtbasin" => Classic::newton(&format!("z^{} - 1", first.re.trunc().max(2.0)), 0.01),
        "complexnewton" | "complexbasin" => Classic::newton(&format!("z^({first}) - ({second})"), 0.01),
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
    Ok(Kind {
        classic,
        corners,
        bailout,
        is_upside_down: name == "burning-ship",
        colors_by_root: name.ends_with("basin"),
    })
}

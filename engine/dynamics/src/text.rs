//! Complex numbers as text for people.

use cardioid_numbers::Decimal;
use num_complex::Complex64;

/// A number written like `-0.75 + 0.1i`, with so many significant digits in the larger part.
pub fn complex_text(number: Complex64, digits: i64) -> String {
    let places = digits - 1 - number.re.abs().max(number.im.abs()).max(1.0).log10().floor() as i64;
    let [re, im] = [number.re, number.im].map(|part| Decimal::from_f64(part).unwrap_or_default().rounded(places));
    match (re.is_zero(), im.is_zero()) {
        (_, true) => re.to_string(),
        (true, _) => format!("{im}i"),
        _ if im.is_negative() => format!("{re} - {}i", -&im),
        _ => format!("{re} + {im}i"),
    }
}

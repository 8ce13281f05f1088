//! The two ways in which an entry says what it shows. Either can be any parallelogram.

use cardioid_numbers::{Decimal, FloatExp, Offset, Point};
use cardioid_scene::View;
use num_complex::Complex64;

use super::Settings;
use crate::locations::classics::SIZE;

/// A view that is out of shape by less than this was meant to have square pixels.
const TOLERANCE: f64 = 0.03;

/// A centre, and the ways along the bottom and up the side.
struct Frame(Point, Offset, Offset);

pub(super) fn read(settings: &Settings, usual: [f64; 4], left_out: &mut Vec<String>) -> Result<View, String> {
    let Frame(center, along, up) = match (&settings.numbers("corners")?[..], &settings.numbers("center-mag")?[..]) {
        (_, [re, im, magnification, rest @ ..]) => magnified(point(re, im), magnification, rest),
        (_, [_, ..]) => return Err("`center-mag` needs three numbers or more".into()),
        ([left, right, bottom, top], _) => between([left, right, bottom, top, left, bottom]),
        ([left, right, bottom, top, re, im], _) => between([left, right, bottom, top, re, im]),
        ([], _) => {
            let [left, right, bottom, top] = usual.map(|side| Decimal::from_f64(side).unwrap_or_default());
            between([&left, &right, &bottom, &top, &left, &bottom])
        }
        _ => return Err("`corners` needs four numbers, or six".into()),
    };
    let height = up.length().max(along.length() / SIZE.aspect());
    let [along, up] = [along, up].map(|side| (side * (FloatExp::ONE / height)).to_complex());
    // It is i or −i if pixels are square.
    let shape = up / along * SIZE.aspect();
    if !shape.is_finite() || shape.im == 0.0 {
        return Err("its view has no area".into());
    } else if shape.re.abs() > TOLERANCE || (shape.im.abs() - 1.0).abs() > TOLERANCE {
        left_out.push("stretch".into());
    }
    let zoom = Decimal::from_floatexp(View::default().height() / height, 12);
    Ok(View { center, zoom, rotation: (along.arg().to_degrees() * 1e9).round() / 1e9, mirrored: shape.im < 0.0 })
}

fn point(re: &Decimal, im: &Decimal) -> Point {
    Point { re: re.clone(), im: im.clone() }
}

/// The top left corner is (left, top), the bottom right is (right, bottom), and the bottom left is (re, im).
fn between([left, right, bottom, top, re, im]: [&Decimal; 6]) -> Frame {
    let (half, third) = (Decimal::from_floatexp(0.5.into(), 1), point(re, im));
    let center = point(&(&(left + right) * &half), &(&(bottom + top) * &half));
    Frame(center, &point(right, bottom) - &third, &point(left, top) - &third)
}

/// At a magnification of 1 the view is 2 high. The `rest` are a squeeze, a clockwise turn and a skew.
fn magnified(center: Point, magnification: &Decimal, rest: &[Decimal]) -> Frame {
    let [squeeze, turn, skew] = [0, 1, 2].map(|at| rest.get(at).map_or(0.0, Decimal::to_f64));
    let (squeeze, skew) = (if squeeze == 0.0 { 1.0 } else { squeeze }, skew.to_radians().tan());
    let side = |way: Complex64| {
        Offset::from(way * Complex64::cis(-turn.to_radians())) * (FloatExp::from(2.0) / magnification.to_floatexp())
    };
    Frame(center, side((SIZE.aspect() / squeeze).into()), side(Complex64::new(skew, 1.0)))
}

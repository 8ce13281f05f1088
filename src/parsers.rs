//! Parses the values of flags. An error completes clap's sentence about the flag.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use anyhow::Context;
use cardioid_numbers::{Decimal, Point};
use cardioid_render::DeviceChoice;
use cardioid_scene::{Coloring, Limit, limits};

pub fn whole<T: TryFrom<i64> + PartialOrd + Debug>(text: &str, range: RangeInclusive<T>) -> anyhow::Result<T> {
    let value = text.parse::<Decimal>()?.to_i64().and_then(|value| T::try_from(value).ok());
    let wanted = || format!("it must be a whole number from {:?} to {:?}", range.start(), range.end());
    value.filter(|value| range.contains(value)).with_context(wanted)
}

pub fn device(name: &str) -> DeviceChoice {
    match name {
        "cpu" => DeviceChoice::Cpu,
        "gpu" => DeviceChoice::Gpu,
        _ => DeviceChoice::Auto,
    }
}

pub fn argument(text: &str) -> anyhow::Result<(String, String)> {
    let (name, value) = text.split_once('=').context("write it like power=3")?;
    Ok((name.trim().into(), value.trim().into()))
}

pub fn coloring(text: &str) -> anyhow::Result<String> {
    Ok(Coloring::default().with(text).map(|_| text.into())?)
}

pub fn limit(text: &str) -> anyhow::Result<Limit> {
    Ok(if text.eq_ignore_ascii_case("auto") {
        Limit::default()
    } else {
        Limit::Fixed(whole(text, limits::ITERATIONS)?)
    })
}

pub fn real(text: &str, range: RangeInclusive<f64>) -> anyhow::Result<f64> {
    Ok(limits::check("it", text.parse::<Decimal>()?.to_f64(), range)?)
}

pub fn coordinate(text: &str) -> anyhow::Result<Decimal> {
    let value: Decimal = text.parse()?;
    limits::check("it", value.to_floatexp().to_f64(), limits::COORDINATE)?;
    Ok(value)
}

pub fn zoom(text: &str) -> anyhow::Result<Decimal> {
    let zoom = text.parse()?;
    limits::check_zoom(&zoom)?;
    Ok(zoom)
}

/// The point whose parts are the two values of a flag.
pub fn point(parts: &[Decimal]) -> Point {
    Point { re: parts[0].clone(), im: parts[1].clone() }
}

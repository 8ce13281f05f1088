//! A flame as a fractal: its settings become parameters, and its script gives it variations.

use std::sync::Arc;

use cardioid_flame::{Flame, ToneSettings, TrialRun, Variation};

use crate::lua::flame::load_variations;
use crate::parameters::ParameterResolver;
use crate::{Arguments, Cancel, Compiled, Console, Declarations, Diagnostic, ParameterValue, Rule, did_you_mean};

/// The parameter that turns a flame's transforms. From 0 to 1 is one loop.
pub const SPIN: &str = "spin";
const COLOR_BY: &str = "color_by";
const TRANSPARENT: &str = "transparent";

/// Whether every flame has a parameter of this name.
pub fn is_flame_setting(name: &str) -> bool {
    [SPIN, COLOR_BY, TRANSPARENT].contains(&name) || ToneSettings::PARAMETERS.iter().any(|knob| knob.name == name)
}

/// Compiles a flame from its XML, with any Lua variations inside it.
pub fn compile_flame(source: &str, arguments: &Arguments, seed: u64, cancel: &Cancel) -> Result<Compiled, Diagnostic> {
    let (mut flame, warnings) = Flame::from_xml(source).map_err(Diagnostic::new)?;
    let mut parameters = Vec::new();
    let mut console = Console::default();
    if let Some(lua) = &flame.lua {
        let in_lua =
            |fault: Diagnostic| Diagnostic::new(format!("in <lua>, {}", fault.headline())).with_kind(fault.kind());
        (flame.custom, parameters, console) = load_variations(lua, arguments, seed, cancel).map_err(in_lua)?;
    }
    let declarations =
        Declarations { name: Some(flame.name.clone()).filter(|name| !name.is_empty()), ..Declarations::default() };
    let rule = Rule::Flame(flame.into());
    finish(Compiled { rule, color: None, declarations, parameters, animation: None, warnings, console }, arguments)
}

/// Gives a flame its frame and the user's settings. Any other rule is left alone.
pub(crate) fn finish(mut compiled: Compiled, arguments: &Arguments) -> Result<Compiled, Diagnostic> {
    let Rule::Flame(flame) = &mut compiled.rule else { return Ok(compiled) };
    let flame = Arc::make_mut(flame);
    let mut resolver = ParameterResolver::new(arguments);
    for name in flame.unknown_variations() {
        let hint = did_you_mean(name, Variation::all().map(|variation| variation.name));
        compiled.warnings.push(format!("the variation `{name:.40}` is not known, and is left out{hint}"));
    }
    if flame.frame.is_none() {
        flame.frame = Some(TrialRun::run(flame).map_err(Diagnostic::new)?.frame());
    }
    apply_settings(flame, &mut resolver)?;
    compiled.parameters.retain(|parameter| !is_flame_setting(&parameter.name));
    compiled.parameters.extend(resolver.parameters);
    Ok(compiled)
}

/// Declares the flame's settings as parameters, and applies the user's values for them.
fn apply_settings(flame: &mut Flame, resolver: &mut ParameterResolver) -> Result<(), Diagnostic> {
    for knob in &ToneSettings::PARAMETERS {
        let value = (knob.of)(&mut flame.tone);
        if let ParameterValue::Real(given) =
            resolver.resolve(knob.name, ParameterValue::Real(*value), Some(knob.usual))?
        {
            *value = given;
        }
    }
    let color_by = ParameterValue::Choice {
        chosen: flame.tone.colors_by_density.into(),
        choices: vec!["structure".into(), "density".into()],
    };
    let color_by = resolver.resolve(COLOR_BY, color_by, None)?;
    flame.tone.colors_by_density = matches!(color_by, ParameterValue::Choice { chosen: 1, .. });
    flame.tone.is_transparent =
        resolver.resolve(TRANSPARENT, ParameterValue::Boolean(flame.tone.is_transparent), None)?
            == ParameterValue::Boolean(true);
    if let ParameterValue::Real(loops) = resolver.resolve(SPIN, ParameterValue::Real(0.0), Some([0.0, 1.0]))? {
        *flame = flame.clone().spun(loops);
    }
    flame.tone.validate().map_err(Diagnostic::new)
}

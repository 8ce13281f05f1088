//! `formula("z^3 - 1")`: a typed expression that a script can call and differentiate.

use std::collections::HashMap;

use mlua::{Error, Lua, MetaMethod, Result, UserData, UserDataFields, UserDataMethods, Value};

use super::number::Number;
use super::tracer::with_tracer;
use crate::Expression;

const MAX_FORMULAS: usize = 64;

#[derive(Clone)]
pub(super) struct LuaFormula(pub(super) Expression);

impl LuaFormula {
    pub(super) fn from_value(value: &Value) -> Option<Self> {
        Some(value.as_userdata()?.borrow::<Self>().ok()?.clone())
    }
}

impl UserData for LuaFormula {
    fn add_fields<F: UserDataFields<Self>>(fields: &mut F) {
        fields.add_meta_field(MetaMethod::Type, "formula");
    }

    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_meta_method(MetaMethod::Call, |lua, Self(expression), (z, c): (Number, Option<Number>)| {
            if c.is_none() && expression.block().reads_c() {
                return Err(Error::runtime(format!("the formula `{:.40}` needs both z and c", expression.text())));
            }
            let c = c.unwrap_or(z);
            match (z.known(), c.known()) {
                (Some(z), Some(c)) => Ok(Number::Complex(expression.value(z, c))),
                _ => with_tracer(lua, |tracer| Ok(tracer.expression(expression, z, c))),
            }
        });
        methods.add_meta_method(MetaMethod::ToString, |_, Self(expression), ()| Ok(expression.text().to_owned()));
    }
}

/// Gives scripts `formula` and `derivative`.
pub(super) fn install(lua: &Lua) -> Result<()> {
    lua.set_app_data(FormulaCache::default());
    let formula = lua.create_function(|lua, text: mlua::LuaString| {
        let text = text.to_string_lossy();
        cached(lua, &text, || Expression::parse(&text).map_err(|fault| format!("in this formula, {}", fault.message)))
    })?;
    let derivative = lua.create_function(|lua, formula: Value| {
        let LuaFormula(of) =
            LuaFormula::from_value(&formula).ok_or_else(|| Error::runtime("`derivative` takes a `formula`"))?;
        cached(lua, &format!("({})′", of.text()), || {
            of.derivative().ok_or("this derivative has too many operations".into())
        })
    })?;
    lua.globals().set("formula", formula)?;
    lua.globals().set("derivative", derivative)
}

/// The formulas of a script, by their text. They are outside Lua's memory limit, so they have their own.
#[derive(Default)]
struct FormulaCache(HashMap<String, Expression>);

/// The formula with this text, which `make` supplies the first time.
fn cached(lua: &Lua, text: &str, make: impl FnOnce() -> std::result::Result<Expression, String>) -> Result<LuaFormula> {
    let mut cache = lua.app_data_mut::<FormulaCache>().expect("it was installed with the functions");
    if !cache.0.contains_key(text) {
        if cache.0.len() == MAX_FORMULAS {
            return Err(Error::runtime(format!("a script may have up to {MAX_FORMULAS} formulas")));
        }
        cache.0.insert(text.into(), make().map_err(Error::runtime)?);
    }
    Ok(LuaFormula(cache.0[text].clone()))
}

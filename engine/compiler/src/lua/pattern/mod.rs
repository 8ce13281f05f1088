//! Lua's `find`, `match`, `gmatch` and `gsub`, on a matcher that can be stopped.
//!
//! Lua's own matcher is written in C, where no hook interrupts it, and some short patterns keep it
//! busy for years. This one gives the same results and errors, and counts its steps. `library.lua`
//! checks the arguments, and calls the functions below.

mod budget;
mod class;
mod fault;
mod item;
mod matcher;
mod template;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::rc::Rc;

use mlua::{FromLuaMulti, Function, IntoLua, IntoLuaMulti, Lua, LuaString, MultiValue, Value};

use self::fault::{Cause, Fault};
use self::matcher::{Captured, Matcher};
use super::builtin::Builtin;
use super::c_function;
use super::watchdog::Watchdog;

/// `find` takes a pattern with none of these as plain text, even one with a stray `)`.
const MAGIC_CHARACTERS: &[u8] = b"^$*+?.([%-";

static LIBRARY: Builtin = Builtin::new("=pattern", include_str!("library.lua"));

type Returned = Result<MultiValue, Fault>;

/// Replaces the four functions in `string`. It needs the debug library.
pub(super) fn install(lua: &Lua, watchdog: &Rc<Watchdog>) -> mlua::Result<()> {
    let tools = lua.create_table()?;
    tools.set("find", export(lua, watchdog, find)?)?;
    tools.set("match", export(lua, watchdog, first_match)?)?;
    tools.set("next_match", export(lua, watchdog, next_match)?)?;
    tools.set("replace", export(lua, watchdog, replace)?)?;
    tools.set("as_c_function", lua.create_function(c_function::wrap)?)?;
    LIBRARY.load(lua)?.call(tools)
}

/// A fault in the pattern comes back as `false, message`, for `library.lua` to raise.
fn export<Arguments: FromLuaMulti + 'static>(
    lua: &Lua,
    watchdog: &Rc<Watchdog>,
    function: fn(&Lua, &Watchdog, Arguments) -> Returned,
) -> mlua::Result<Function> {
    let watchdog = watchdog.clone();
    lua.create_function(move |lua, arguments| {
        watchdog.check()?;
        function(lua, &watchdog, arguments).or_else(|fault| match *fault.0 {
            Cause::Pattern(message) => (false, message).into_lua_multi(lua),
            Cause::Sandbox(error) => Err(error),
        })
    })
}

fn find(
    lua: &Lua,
    watchdog: &Watchdog,
    (subject, pattern, from, is_plain): (LuaString, LuaString, usize, bool),
) -> Returned {
    let subject = subject.as_bytes();
    let pattern = pattern.as_bytes();
    let mut matcher = Matcher::new(&subject, &pattern, true, watchdog);
    let found = if is_plain || !pattern.iter().any(|byte| MAGIC_CHARACTERS.contains(byte)) {
        find_text(&mut matcher, &pattern, from)?
    } else {
        matcher.search(from, false)?
    };
    let Some(whole) = found else { return Ok(Value::Nil.into_lua_multi(lua)?) };
    let captures = captures(lua, &matcher, &whole, matcher.capture_count())?;
    Ok((whole.start + 1, whole.end, captures).into_lua_multi(lua)?)
}

fn find_text(matcher: &mut Matcher, text: &[u8], from: usize) -> Result<Option<Range<usize>>, Fault> {
    for start in from..=matcher.subject.len() {
        if let Some(end) = matcher.literal(text, start)? {
            return Ok(Some(start..end));
        }
    }
    Ok(None)
}

fn first_match(lua: &Lua, watchdog: &Watchdog, (subject, pattern, from): (LuaString, LuaString, usize)) -> Returned {
    let subject = subject.as_bytes();
    let pattern = pattern.as_bytes();
    let mut matcher = Matcher::new(&subject, &pattern, true, watchdog);
    let Some(whole) = matcher.search(from, false)? else { return Ok(Value::Nil.into_lua_multi(lua)?) };
    captures(lua, &matcher, &whole, matcher.capture_count().max(1))
}

/// One turn of `gmatch`, or of `gsub` with a function or a table: the offsets of the match's start
/// and end, then its captures. A table is given only the first, so the others may be unfinished.
fn next_match(
    lua: &Lua,
    watchdog: &Watchdog,
    (subject, pattern, from, follows_match, can_anchor, only_first): (LuaString, LuaString, usize, bool, bool, bool),
) -> Returned {
    let subject = subject.as_bytes();
    let pattern = pattern.as_bytes();
    let mut matcher = Matcher::new(&subject, &pattern, can_anchor, watchdog);
    let Some(whole) = matcher.search(from, follows_match)? else { return Ok(Value::Nil.into_lua_multi(lua)?) };
    let count = if only_first { 1 } else { matcher.capture_count().max(1) };
    let captures = captures(lua, &matcher, &whole, count)?;
    Ok((whole.start, whole.end, captures).into_lua_multi(lua)?)
}

fn replace(
    lua: &Lua,
    watchdog: &Watchdog,
    (subject, pattern, template, limit): (LuaString, LuaString, LuaString, i64),
) -> Returned {
    let subject = subject.as_bytes();
    let pattern = pattern.as_bytes();
    let mut matcher = Matcher::new(&subject, &pattern, true, watchdog);
    let (replaced, count) = template::replace(&mut matcher, &template.as_bytes(), limit)?;
    Ok((lua.create_string(replaced)?, count).into_lua_multi(lua)?)
}

fn captures(lua: &Lua, matcher: &Matcher, whole: &Range<usize>, count: usize) -> Returned {
    (0..count)
        .map(|index| match matcher.captured(index, whole)? {
            Captured::Text(text) => Ok(Value::String(lua.create_string(text)?)),
            Captured::Position(position) => Ok(position.into_lua(lua)?),
        })
        .collect()
}

//! A Lua state in which anybody's script is safe to run.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use mlua::chunk::ChunkMode;
use mlua::{Error, Function, Lua, LuaOptions, Result, StdLib, Table, Value};

use super::builtin::Builtin;
use super::error::{self, CHUNK_NAME};
use super::limits::MEMORY_LIMIT;
use super::number::describe;
use super::watchdog::Watchdog;
use super::{Script, formula, operators, parameters, pattern};
use crate::parameters::ParameterResolver;
use crate::{Cancel, Diagnostic, Parameter};

static WATCH: Builtin = Builtin::new("=watch", include_str!("watch.lua"));
static SANDBOX: Builtin = Builtin::new("=sandbox", include_str!("sandbox.lua"));

pub(crate) struct Sandbox {
    pub(crate) lua: Lua,
    watchdog: Rc<Watchdog>,
    is_muted: Rc<Cell<bool>>,
    resolver: Rc<RefCell<ParameterResolver>>,
    seed: u64,
    /// The functions that `sandbox.lua` returns, which scripts cannot reach.
    tools: Table,
    reseed: Function,
}

impl Sandbox {
    pub(super) fn new(script: &Script, cancel: &Cancel) -> Result<Self> {
        let libraries = StdLib::COROUTINE | StdLib::TABLE | StdLib::STRING | StdLib::UTF8 | StdLib::MATH;
        #[allow(unsafe_code)]
        // SAFETY: `sandbox.lua` takes the debug library away before any script runs, and only
        // the sandbox's own Lua files keep parts of it.
        let lua = unsafe { Lua::unsafe_new_with(libraries | StdLib::DEBUG, LuaOptions::default()) };
        lua.set_memory_limit(MEMORY_LIMIT)?;
        operators::install(&lua)?;
        formula::install(&lua)?;
        let resolver = parameters::install(&lua, &script.arguments)?;

        let watchdog = Rc::new(Watchdog::new(cancel));
        pattern::install(&lua, &watchdog)?;
        let check = lua.create_function({
            let watchdog = watchdog.clone();
            move |_, ()| watchdog.check()
        })?;
        let is_muted = Rc::new(Cell::new(false));
        let console = script.console.clone();
        let is_silent = is_muted.clone();
        let emit = lua.create_function(move |_, line: mlua::LuaString| {
            if !is_silent.get() {
                console.print(&line.to_string_lossy());
            }
            Ok(())
        })?;
        let watch = WATCH.load(&lua)?.call::<Function>(())?;
        let tools: Table = SANDBOX.load(&lua)?.call((check, emit))?;
        tools.set("watch", watch)?;
        Ok(Self { reseed: tools.get("reseed")?, lua, watchdog, is_muted, resolver, seed: script.seed, tools })
    }

    /// A new sandbox in which `script` has run, and the table that it returned.
    pub(crate) fn load(script: &Script, cancel: &Cancel) -> std::result::Result<(Self, Table), Diagnostic> {
        let explain = |error| error::explain(&error, &script.source);
        let sandbox = Self::new(script, cancel).map_err(explain)?;
        let table = sandbox.compile(&script.source).and_then(|chunk| sandbox.run(&chunk)).map_err(explain)?;
        Ok((sandbox, table))
    }

    pub(super) fn compile(&self, source: &str) -> Result<Function> {
        self.lua.load(source).set_name(format!("={CHUNK_NAME}")).set_mode(ChunkMode::Text).into_function()
    }

    /// Runs a compiled script with no globals of its own yet, and gives the table that it returns.
    pub(super) fn run(&self, chunk: &Function) -> Result<Table> {
        self.restart_clock();
        self.seed_random(self.seed)?;
        match self.tools.get::<Function>("run")?.call(chunk)? {
            Value::Table(table) => Ok(table),
            other => Err(Error::runtime(format!(
                "the script returns {} instead of a table; end it with `return {{ step = function(z, c) … end }}`",
                describe(&other)
            ))),
        }
    }

    pub(super) fn seed_random(&self, seed: u64) -> Result<()> {
        self.reseed.call(seed.cast_signed())
    }

    /// Gives the next call into the script the whole time limit.
    pub(crate) fn restart_clock(&self) {
        self.watchdog.restart();
    }

    /// Fails if the script has been cancelled or is out of time.
    pub(super) fn check(&self) -> Result<()> {
        self.watchdog.check()
    }

    /// Takes a snapshot of all that `functions` can reach. The result, when called, names a thing that has changed
    /// since.
    pub(super) fn watch(&self, functions: &[Function]) -> Result<Function> {
        self.tools.get::<Function>("watch")?.call(functions)
    }

    /// From now on, as soon as `changed` names a thing, the script fails with the `error` for that name and the line
    /// that it last ran.
    pub(super) fn fail_at_line_of_change(&self, changed: &Function, error: fn(&str, usize) -> Error) -> Result<()> {
        let fail = self.lua.create_function(move |_, (name, line): (mlua::LuaString, usize)| {
            Err::<(), _>(error(&name.to_string_lossy(), line))
        })?;
        self.tools.get::<Function>("fail_at_line_of_change")?.call((changed, CHUNK_NAME, fail))
    }

    /// The parameters that the script has asked for so far.
    pub(crate) fn parameters(&self) -> Vec<Parameter> {
        self.resolver.borrow().parameters.clone()
    }

    /// Sets whether what the script prints is dropped, and returns the setting that there was.
    pub(super) fn mute(&self, is_muted: bool) -> bool {
        self.is_muted.replace(is_muted)
    }

    /// Drops what the script prints during `work`.
    pub(crate) fn silently<T>(&self, work: impl FnOnce() -> T) -> T {
        let was_muted = self.mute(true);
        let result = work();
        self.mute(was_muted);
        result
    }
}

//! The sandbox's own Lua files. Each tile makes a new sandbox, so they are parsed only once.

use std::sync::OnceLock;

use mlua::chunk::ChunkMode;
use mlua::{Function, Lua, Result};

pub(super) struct Builtin {
    chunk_name: &'static str,
    source: &'static str,
    bytecode: OnceLock<Vec<u8>>,
}

impl Builtin {
    pub(super) const fn new(chunk_name: &'static str, source: &'static str) -> Self {
        Self { chunk_name, source, bytecode: OnceLock::new() }
    }

    pub(super) fn load(&self, lua: &Lua) -> Result<Function> {
        if let Some(bytecode) = self.bytecode.get() {
            return lua.load(bytecode).set_name(self.chunk_name).set_mode(ChunkMode::Binary).into_function();
        }
        let chunk = lua.load(self.source).set_name(self.chunk_name).into_function()?;
        self.bytecode.get_or_init(|| chunk.dump(false));
        Ok(chunk)
    }
}

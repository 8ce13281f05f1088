//! Makes a function written in Lua look like one of Lua's own library.
//!
//! A tail call to a Lua function drops the caller's frame, and with it the line that an error should
//! name. A call to a C function keeps it. mlua's own functions will not do, since they turn each
//! error into a userdata, where a script expects the string or table that was raised.

#![allow(unsafe_code)]

use std::ffi::c_int;

use mlua::{Function, Lua, Result, ffi};

/// A C function that passes on its arguments to `function`, and its results and errors back.
pub(super) fn wrap(lua: &Lua, function: Function) -> Result<Function> {
    // SAFETY: `function` is the only value on the stack, and becomes the closure's upvalue.
    unsafe { lua.exec_raw(function, |state| ffi::lua_pushcclosure(state, call_upvalue, 1)) }
}

unsafe extern "C-unwind" fn call_upvalue(state: *mut ffi::lua_State) -> c_int {
    // SAFETY: Lua gives a C function 20 free stack slots, and this takes one. An error may jump out
    // of `lua_call`, but this frame holds nothing to drop.
    unsafe {
        let arguments = ffi::lua_gettop(state);
        ffi::lua_pushvalue(state, ffi::lua_upvalueindex(1));
        ffi::lua_insert(state, 1);
        ffi::lua_call(state, arguments, ffi::LUA_MULTRET);
        ffi::lua_gettop(state)
    }
}

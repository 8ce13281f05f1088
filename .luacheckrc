std = "lua54"
max_line_length = 120

local api = {
  "complex", "i", "pi", "param", "escapes", "formula", "derivative", "floor",
  "exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "abs", "conj", "re", "im", "arg",
}

files["lua"] = { read_globals = api }
files["lua/types"] = { globals = api, unused_args = false }
-- These replace parts of Lua's own library.
files["engine/compiler/src/lua"] = { globals = { "coroutine", "math", "string" } }

std = "lua54"
max_line_length = 120

local api = {}
for line in io.lines("lua/types/cardioid.lua") do
  api[#api + 1] = line:match("^function (%w+)%(") or line:match("^(%w+) = ")
end

files["lua"] = { read_globals = api }
files["lua/types"] = { globals = api, unused_args = false }
-- These replace parts of Lua's own library.
files["engine/compiler/src/lua"] = { globals = { "coroutine", "math", "string" } }

-- Takes from Lua's library whatever reaches outside, and guards whatever could outlast the time
-- limit. The limit is held by a hook, which cannot interrupt a function written in C.

---@type fun(), fun(line: string)
local check, emit = ...

local error, pcall, rawget, select, setmetatable, tostring, type =
  error, pcall, rawget, select, setmetatable, tostring, type
local concat, raw_load, setupvalue, metatable_of = table.concat, load, debug.setupvalue, debug.getmetatable
local tointeger, sethook = math.tointeger, debug.sethook
local getinfo = debug.getinfo

-- Few enough that even instructions which copy megabytes cannot delay the check for long.
local INSTRUCTIONS_PER_CHECK = 200
local MAX_ELEMENTS = 1 << 24

-- Not mlua's hook: when that fails it runs pending `__close` functions while hooks are off.
sethook((coroutine.running()), check, "", INSTRUCTIONS_PER_CHECK)

for _, name in ipairs({ "collectgarbage", "debug", "dofile", "loadfile", "warn" }) do
  _G[name] = nil
end
string.dump = nil

setmetatable(_G, {
  __index = function(_, name)
    if name == "io" or name == "os" or name == "require" or name == "package" then
      error("`" .. name .. "` is not available: scripts cannot reach files, processes or modules", 2)
    end
  end,
})

---@type table
local script_globals = _G

function _G.load(text, name, _, globals)
  return raw_load(text, name, "t", globals or script_globals)
end

function _G.print(...)
  local words = { ... }
  for index = 1, select("#", ...) do
    words[index] = tostring(words[index])
  end
  emit(concat(words, "\t"))
end

-- Finalisers run with hooks off.
function _G.setmetatable(object, metatable)
  if type(metatable) == "table" and rawget(metatable, "__gc") ~= nil then
    error("`__gc` is not available in scripts", 2)
  end
  return setmetatable(object, metatable)
end

-- Whatever catches errors must pass on the one that says time is up.
local function checked(...)
  check()
  return ...
end

local function rethrow(succeeded, ...)
  if succeeded then
    return ...
  end
  error((...), 0)
end

function _G.pcall(...)
  return checked(pcall(...))
end

-- A message handler, and a dying coroutine's `__close`, would run with hooks off. So both wait
-- until a plain `pcall` has unwound the stack.
local function handle(handler, succeeded, ...)
  if succeeded then
    return true, ...
  end
  return false, select(2, checked(pcall(handler, (...))))
end

function _G.xpcall(body, handler, ...)
  return handle(handler, checked(pcall(body, ...)))
end

local create, resume, close = coroutine.create, coroutine.resume, coroutine.close

local function protected_coroutine(body)
  local thread = create(function(...)
    return rethrow(pcall(body, ...))
  end)
  sethook(thread, check, "", INSTRUCTIONS_PER_CHECK)
  return thread
end

coroutine.create = protected_coroutine

function coroutine.resume(...)
  return checked(resume(...))
end

function coroutine.close(thread)
  return checked(close(thread))
end

function coroutine.wrap(body)
  local thread = protected_coroutine(body)
  return function(...)
    return rethrow(checked(resume(thread, ...)))
  end
end

--- Makes `library[name]` refuse the calls that `is_too_much` picks out.
---@param library table
---@param name string
---@param is_too_much? fun(...): boolean
local function guard(library, name, is_too_much)
  local original = library[name]
  library[name] = function(...)
    check()
    if is_too_much and is_too_much(...) then
      error("this call of `" .. name .. "` could take too long", 2)
    end
    return original(...)
  end
end

for _, name in ipairs({ "format", "lower", "pack", "reverse", "upper" }) do
  guard(string, name)
end
guard(utf8, "len")
guard(utf8, "offset")

guard(string, "rep", function(text, count, separator)
  return text == "" and (separator or "") == "" and (tointeger(count) or 0) > MAX_ELEMENTS
end)

guard(table, "move", function(_, first, last)
  return (tointeger(last) or 0) + 0.0 - (tointeger(first) or 0) > MAX_ELEMENTS
end)

-- `__len` can claim any length, and a different one each time.
local function has_false_length(list)
  local metatable = metatable_of(list)
  return (metatable ~= nil and rawget(metatable, "__len") ~= nil) or (type(list) == "table" and #list > MAX_ELEMENTS)
end

for _, name in ipairs({ "insert", "remove", "sort" }) do
  guard(table, name, has_false_length)
end
guard(table, "concat", function(list, _, first, last)
  return has_false_length(list) or (tointeger(last or 0) or 0) + 0.0 - (tointeger(first or 0) or 0) > MAX_ELEMENTS
end)

-- With no seed given, Lua would take one from the clock.
local randomseed = math.randomseed
function math.randomseed(...)
  if select("#", ...) > 0 then
    randomseed(...)
  end
end

---@param changed fun(): string?
---@param chunk_name string
---@param message string
local function fail_at_line_of_change(changed, chunk_name, message)
  local last = { line = 0 }
  local function hook(event, line)
    check()
    local running = getinfo(2, "S")
    if event ~= "count" and running and running.short_src == chunk_name then
      local name = changed()
      if name then
        error(chunk_name .. ":" .. last.line .. ": " .. name .. " " .. message, 0)
      end
      last.line = line or last.line
    end
  end
  sethook((coroutine.running()), hook, "lr", INSTRUCTIONS_PER_CHECK)
end

local inherit_library = { __index = _G }

return {
  reseed = randomseed,
  fail_at_line_of_change = fail_at_line_of_change,
  run = function(chunk)
    script_globals = setmetatable({}, inherit_library)
    script_globals._G = script_globals
    setupvalue(chunk, 1, script_globals)
    return chunk()
  end,
}

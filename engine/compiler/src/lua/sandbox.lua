-- Takes from Lua's library whatever reaches outside, and makes whatever could outlast the time
-- limit interruptible. The limit is held by a hook, which cannot interrupt a function written in C.

---@type fun(), fun(line: string)
local check, emit = ...

local error, pcall, rawequal, rawget, select, setmetatable, tostring, type =
  error, pcall, rawequal, rawget, select, setmetatable, tostring, type
local concat, raw_load, setupvalue, metatable_of = table.concat, load, debug.setupvalue, debug.getmetatable
local tointeger, sethook = math.tointeger, debug.sethook
local getinfo = debug.getinfo

-- Few enough that even instructions which copy megabytes cannot delay the check for long.
local INSTRUCTIONS_PER_CHECK = 200
-- More than fit in a script's memory, yet a C function gets through them in a fraction of a second.
local MAX_UNCHECKED_ELEMENTS = 1 << 24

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

--- Checks the time before each call of `library[name]`, since one call can take as long as
--- millions of instructions.
---@param library table
---@param name string
local function check_before(library, name)
  local original = library[name]
  library[name] = function(...)
    check()
    return original(...)
  end
end

-- Lua would count through the repetitions of nothing, with no memory limit to stop it.
local rep = string.rep
function string.rep(text, count, separator)
  local is_empty = text == "" and (separator == nil or separator == "")
  return rep(text, is_empty and tointeger(count) and 0 or count, separator)
end

--- A stand-in for `list`. A C function that loops over it runs Lua for each element, so the hook can stop it.
---@param list any
---@return table
local function interruptible(list)
  return setmetatable({}, {
    __index = function(_, index)
      return list[index]
    end,
    __newindex = function(_, index, value)
      list[index] = value
    end,
    __len = function()
      return #list
    end,
  })
end

--- `__len` can claim any length, and so can a sparse table.
---@param list any
---@return boolean
local function may_be_huge(list)
  local metatable = metatable_of(list)
  if metatable ~= nil and rawget(metatable, "__len") ~= nil then
    return true
  end
  return type(list) == "table" and #list > MAX_UNCHECKED_ELEMENTS
end

for _, name in ipairs({ "insert", "remove", "sort" }) do
  local original = table[name]
  _G.table[name] = function(list, ...)
    check()
    return original(may_be_huge(list) and interruptible(list) or list, ...)
  end
end

-- `concat` stops at the first nil, but `__index` can supply elements for ever.
function _G.table.concat(list, ...)
  check()
  local may_be_endless = may_be_huge(list) or (type(list) == "table" and metatable_of(list) ~= nil)
  return concat(may_be_endless and interruptible(list) or list, ...)
end

local move = table.move
function _G.table.move(source, first, last, to, target)
  check()
  -- In floats, since the difference of two integers can wrap around.
  local span = (tointeger(last) or 0) + 0.0 - (tointeger(first) or 0)
  if span <= MAX_UNCHECKED_ELEMENTS then
    return move(source, first, last, to, target)
  elseif target ~= nil and not rawequal(target, source) then
    return move(interruptible(source), first, last, to, target)
  end
  -- `move` minds an overlap only within what it sees as one table.
  move(interruptible(source), first, last, to)
  return source
end

for _, name in ipairs({ "format", "lower", "pack", "rep", "reverse", "upper" }) do
  check_before(string, name)
end
check_before(utf8, "len")
check_before(utf8, "offset")

-- With no seed given, Lua would take one from the clock.
local randomseed = math.randomseed
function math.randomseed(...)
  if select("#", ...) > 0 then
    randomseed(...)
  end
end

---@param changed fun(): string?
---@param chunk_name string
---@param fail fun(name: string, line: integer) Raises the error.
local function fail_at_line_of_change(changed, chunk_name, fail)
  local last = { line = 0 }
  local function hook(event, line)
    check()
    local running = getinfo(2, "S")
    if event ~= "count" and running and running.short_src == chunk_name then
      local name = changed()
      if name then
        fail(name, last.line)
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

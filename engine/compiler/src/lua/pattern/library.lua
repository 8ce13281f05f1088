-- The side of `find`, `match`, `gmatch` and `gsub` that scripts see: their arguments and errors,
-- and the calls back into the script. Offsets count from 0, and Lua's positions from 1.

--- Each matching function returns `false, message` for a fault in the pattern.
---@class PatternTools
---@field find fun(subject: string, pattern: string, from: integer, is_plain: any): ...
---@field match fun(subject: string, pattern: string, from: integer): ...
---@field next_match function
---@field replace fun(subject: string, pattern: string, template: string|number, limit: integer): ...
---@field as_c_function fun(body: function): function

---@type PatternTools
local tools = ...

local error, rawget, select, tonumber, type = error, rawget, select, tonumber, type
local concat, sub, max, tointeger = table.concat, string.sub, math.max, math.tointeger
local metatable_of = debug.getmetatable
-- Only levels up to the C function that the script called are asked about, and those always exist.
local getinfo = debug.getinfo --[[@as fun(level: integer, what: string): table]]
local next_match, as_c_function = tools.next_match, tools.as_c_function

-- A piece takes 16 bytes of its list, so `gsub` joins them before millions fill the script's memory.
local PIECES_PER_CHUNK = 4096

--- The stack level, as this function's caller counts, of the C function that the script called.
---@return integer
local function entry_level()
  local level = 2
  while getinfo(level, "S").what ~= "C" do
    level = level + 1
  end
  return level - 1
end

--- Raises an error at the script's line.
---@param message string
local function fail(message)
  error(message, entry_level() + 1)
end

--- Passes on the results of a matching function, or raises its fault.
local function checked(first, ...)
  if first == false then
    fail((...))
  end
  return first, ...
end

---@param name string The function's name in `string`.
---@param index integer
---@param reason string
local function fail_argument(name, index, reason)
  local call = getinfo(entry_level(), "n")
  local called_as = call.name or "string." .. name
  local shown_index = call.namewhat == "method" and index - 1 or index
  if shown_index == 0 then
    fail("calling '" .. called_as .. "' on bad self (" .. reason .. ")")
  end
  fail("bad argument #" .. shown_index .. " to '" .. called_as .. "' (" .. reason .. ")")
end

---@param name string
---@param index integer
---@param expected string
---@param ... any All the arguments, since a missing one differs from nil.
local function fail_type(name, index, expected, ...)
  local value = select(index, ...)
  local metatable = metatable_of(value)
  local actual = metatable and rawget(metatable, "__name")
  if type(actual) ~= "string" then
    actual = select("#", ...) < index and "no value" or type(value)
  end
  fail_argument(name, index, expected .. " expected, got " .. actual)
end

---@param name string
---@param index integer
---@return string
local function string_argument(name, index, ...)
  local value = select(index, ...)
  if type(value) ~= "string" and type(value) ~= "number" then
    fail_type(name, index, "string", ...)
  end
  return value .. ""
end

---@param name string
---@param index integer
---@return integer?
local function optional_integer_argument(name, index, ...)
  local value = select(index, ...)
  if value == nil then
    return nil
  end
  local number = tonumber(value) or fail_type(name, index, "number", ...)
  return tointeger(number) or fail_argument(name, index, "number has no integer representation")
end

--- The arguments that `find`, `match` and `gmatch` share.
---@param name string
---@return string subject
---@return string pattern
---@return integer from The offset at which to start.
local function search_arguments(name, ...)
  local subject = string_argument(name, 1, ...)
  local pattern = string_argument(name, 2, ...)
  local position = optional_integer_argument(name, 3, ...) or 1
  return subject, pattern, max(position < 0 and #subject + position or position - 1, 0)
end

string.find = as_c_function(function(...)
  local subject, pattern, from = search_arguments("find", ...)
  local is_plain = select(4, ...)
  return checked(tools.find(subject, pattern, from, is_plain))
end)

string.match = as_c_function(function(...)
  return checked(tools.match(search_arguments("match", ...)))
end)

string.gmatch = as_c_function(function(...)
  local subject, pattern, from = search_arguments("gmatch", ...)
  local follows_match = false
  local function advance(start, finish, ...)
    if start then
      from = finish
      follows_match = true
      return ...
    end
  end
  return as_c_function(function()
    return advance(checked(next_match(subject, pattern, from, follows_match, false, false)))
  end)
end)

--- Asks `replacer` about a match, if there is one.
---@param replacer function|table
---@param start integer?
---@param finish integer?
---@param ... string|integer The captures.
---@return integer? start
---@return integer? finish
---@return string|number|false|nil replacement
local function look_up(replacer, start, finish, ...)
  if not start then
    return nil
  end
  local value
  if type(replacer) == "table" then
    value = replacer[(...)]
  else
    value = replacer(...)
  end
  if value and type(value) ~= "string" and type(value) ~= "number" then
    fail("invalid replacement value (a " .. type(value) .. ")")
  end
  return start, finish, value
end

--- `gsub` with a function or a table. The loop is in Lua, so that its text counts towards the
--- script's memory however deep such calls nest.
---@param subject string
---@param pattern string
---@param replacer function|table
---@param limit integer
---@return string
---@return integer
local function replace_by_lookup(subject, pattern, replacer, limit)
  local only_first = type(replacer) == "table"
  local chunks = {}
  local pieces = {}
  local from = 0
  local count = 0
  while count < limit do
    local start, finish, value =
      look_up(replacer, checked(next_match(subject, pattern, from, count > 0, true, only_first)))
    if not finish then
      break
    end
    ---@cast start integer
    pieces[#pieces + 1] = sub(subject, from + 1, start)
    pieces[#pieces + 1] = value or sub(subject, start + 1, finish)
    if #pieces >= PIECES_PER_CHUNK then
      chunks[#chunks + 1] = concat(pieces)
      pieces = {}
    end
    from = finish
    count = count + 1
  end
  chunks[#chunks + 1] = concat(pieces)
  chunks[#chunks + 1] = sub(subject, from + 1)
  return concat(chunks), count
end

string.gsub = as_c_function(function(...)
  local subject = string_argument("gsub", 1, ...)
  local pattern = string_argument("gsub", 2, ...)
  local limit = optional_integer_argument("gsub", 4, ...) or #subject + 1
  local replacer = select(3, ...)
  local kind = type(replacer)
  if kind == "string" or kind == "number" then
    return checked(tools.replace(subject, pattern, replacer, limit))
  elseif kind == "function" then
    -- Called from C, the function's own errors name no line of this file.
    return replace_by_lookup(subject, pattern, as_c_function(replacer), limit)
  elseif kind == "table" then
    return replace_by_lookup(subject, pattern, replacer, limit)
  end
  fail_type("gsub", 3, "string/function/table", ...)
end)

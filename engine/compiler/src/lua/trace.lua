-- Makes Lua's library treat a symbol as the number that it stands for, or refuse.

---@class SymbolTools
---@field is_real_symbol fun(value: any): boolean
---@field equal fun(left: any, right: any): boolean
---@field select_less fun(left: any, right: any, if_so: any, otherwise: any): any
---@field sqrt fun(value: any): any
---@field log fun(value: any): any
---@field operators string[]
---@field key string
---@field is_symbol fun(value: any): boolean

---@type SymbolTools
local tools = ...

local is_real_symbol, select, type = tools.is_real_symbol, select, type
local is_in_step = false

--- Sends the calls of `library[name]` that have a real symbol among their arguments to `traced`.
---@param library table
---@param name string
---@param traced function
local function extend(library, name, traced)
  local original = library[name]
  library[name] = function(...)
    for index = 1, select("#", ...) do
      if is_real_symbol((select(index, ...))) then
        return traced(...)
      end
    end
    return original(...)
  end
end

for _, name in ipairs({ "abs", "cos", "exp", "floor", "sin", "tan" }) do
  extend(math, name, _G[name])
end
local floor, complex = _G["floor"], _G["complex"]
local angle = _G["arg"] --[[@as function]]
extend(math, "ceil", function(value)
  return -floor(-value)
end)
extend(math, "atan", function(y, x)
  return angle(complex(x or 1, y))
end)
extend(math, "sqrt", tools.sqrt)
extend(math, "log", function(value, base)
  return base and tools.log(value) / tools.log(base) or tools.log(value)
end)
extend(math, "max", function(most, ...)
  for _, value in ipairs({ ... }) do
    most = tools.select_less(most, value, value, most)
  end
  return most
end)
extend(math, "min", function(least, ...)
  for _, value in ipairs({ ... }) do
    least = tools.select_less(value, least, value, least)
  end
  return least
end)
extend(math, "type", function()
  return "float"
end)
extend(_G, "type", function()
  return "number"
end)
extend(_G, "rawequal", tools.equal)
_G.print = function() end

--- A trace cannot see through these: they hide errors, or answer differently each time.
---@param library table
---@param name string
local function refuse_in_step(library, name)
  local original = library[name]
  library[name] = function(...)
    if is_in_step then
      error("`" .. name .. "` cannot be traced", 2)
    end
    return original(...)
  end
end

refuse_in_step(math, "random")
for _, name in ipairs({ "load", "pcall", "xpcall" }) do
  refuse_in_step(_G, name)
end
refuse_in_step(coroutine, "resume")
refuse_in_step(coroutine, "wrap")

-- The script's `a == b` arrives as `a | EQUAL <= b`, since Lua asks no metamethod about a plain number.
for index, name in ipairs(tools.operators) do
  local wants_equal = index == 1
  local comparison = {
    __le = function(held, right)
      local left = held[1]
      if type(left) == "userdata" or type(right) == "userdata" then
        return tools.equal(left, right) == wants_equal
      end
      return (left == right) == wants_equal
    end,
  }
  _G[name] = setmetatable({}, {
    __bor = function(left)
      return setmetatable({ left }, comparison)
    end,
  })
end

-- A table would find nothing under a symbol, and say nothing of it.
local function checked_key(key)
  if tools.is_symbol(key) then
    error("this key depends on the pixel", 2)
  end
  return key
end
_G[tools.key] = checked_key

local rawget = rawget
function _G.rawget(holder, key)
  return rawget(holder, checked_key(key))
end

-- These answer "not a number" where others would fail.
for library, name in pairs({ [_G] = "tonumber", [math] = "tointeger" }) do
  extend(library, name, function()
    error("`" .. name .. "` cannot be traced", 2)
  end)
end

return function()
  is_in_step = true
end

-- Finds out whether a function changes anything that outlives the call.

local getupvalue, getmetatable = debug.getupvalue, debug.getmetatable
local next, rawequal, rawget, tostring, type = next, rawequal, rawget, tostring, type

--- A table's fields, or a function's upvalues.
---@param holder table|function
---@return table
local function contents(holder)
  local copy = {}
  if type(holder) == "table" then
    for key, value in next, holder do
      copy[key] = value
    end
    return copy
  end
  for index = 1, 255 do
    local name, value = getupvalue(holder, index)
    if not name then
      break
    end
    copy[name] = value
  end
  return copy
end

local function first_difference(these, those)
  for key, value in next, these do
    local other = rawget(those, key)
    local both_nan = not rawequal(value, value) and not rawequal(other, other)
    if not rawequal(value, other) and not both_nan then
      return type(key) == "string" and "`" .. key .. "`" or "an entry of a table (key " .. tostring(key) .. ")"
    end
  end
end

---@param pending any[] The functions to watch.
---@return fun(): string?
return function(pending)
  local before, holds_coroutine = {}, false
  while #pending > 0 do
    local holder = pending[#pending]
    pending[#pending] = nil
    local kind = type(holder)
    holds_coroutine = holds_coroutine or kind == "thread"
    if (kind == "table" or kind == "function") and not before[holder] then
      before[holder] = contents(holder)
      pending[#pending + 1] = getmetatable(holder)
      for _, value in next, before[holder] do
        if type(value) ~= "number" then
          pending[#pending + 1] = value
        end
      end
    end
  end

  return function()
    for holder, old in next, before do
      local new = contents(holder)
      local difference = first_difference(old, new) or first_difference(new, old)
      if difference then
        return difference
      end
    end
    return holds_coroutine and "a coroutine" or nil
  end
end

local angle = math.rad(param("angle", 60, { min = 0, max = 89 }))
local foot = 1 / (2 + 2 * cos(angle))
local tip = foot + foot * exp(i * angle)

--- The map that lays the line from 0 to 1 on another.
---@param from complex|number
---@param to complex|number
---@return Affine
local function onto(from, to)
  local along = to - from
  return { re(along), -im(along), im(along), re(along), re(from), im(from) }
end

---@param index integer
---@return complex
local function corner(index)
  return 1.7 * i * exp(-2 * pi * i * index / 3)
end

---@type Fractal
return {
  name = "Koch snowflake",
  category = "Self-similar",
  description = "Three Koch curves: each line grows a spike, and so does each line of that.",
  zoom = 1.1,
  palette = "harbor",

  maps = { onto(0, foot), onto(foot, tip), onto(tip, 1 - foot), onto(1 - foot, 1) },
  copies = { onto(corner(0), corner(1)), onto(corner(1), corner(2)), onto(corner(2), corner(3)) },
}

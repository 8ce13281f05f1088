--- The angle is that of the line through the point, so opposite points have the same.
---@param x number
---@param y number
---@return number, number
local function polar(x, y)
  return math.sqrt(x * x + y * y), math.atan(y / x)
end

---@type Fractal
return {
  name = "Disc, sine and spiral",
  category = "Flames",
  description = "Three variations with no affine part, coloured by density alone.",
  palette = "traffic-light",

  variations = {
    coil = function(x, y)
      local r, angle = polar(x, y)
      return (cos(angle) + sin(r)) / r, (sin(angle) + cos(r)) / r
    end,
    dial = function(x, y)
      local r, angle = polar(x, y)
      return angle * sin(pi * r) / pi, angle * cos(pi * r) / pi
    end,
  },
  flame = {
    color_by = "density", brightness = 10, gamma = 3, highlight_power = 1,
    { dial = 1, color = 0.1 },
    { sinusoidal = 1, color = 0.5 },
    { coil = 1, color = 0.9, weight = 2 },
  },
}

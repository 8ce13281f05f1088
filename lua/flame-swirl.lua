--- The angle is that of the line through the point, so opposite points have the same.
---@param x number
---@param y number
---@return number, number
local function polar(x, y)
  return math.sqrt(x * x + y * y), math.atan(y / x)
end

---@type Fractal
return {
  name = "Line, spiral and swirl",
  category = "Flames",
  description = "Coefficients from Scott Draves's paper, with two variations of its own.",
  palette = "rainbow",

  variations = {
    coil = function(x, y)
      local r, angle = polar(x, y)
      return (cos(angle) + sin(r)) / r, (sin(angle) + cos(r)) / r
    end,
    twist = function(x, y)
      local r, angle = polar(x, y)
      return r * cos(angle + r), r * sin(angle + r)
    end,
  },
  flame = {
    brightness = 12, gamma = 3, highlight_power = 1,
    { linear = 1, color = 0.1, affine = { 0.98396, 0.359416, 0.298328, -0.583541, -0.85059, 0.378754 } },
    { coil = 1, color = 0.5, affine = { -0.900388, 0.397598, 0.293063, 0.0225629, 0.465126, -0.277212 } },
    { twist = 1, color = 0.9, affine = { -0.329863, -0.369381, -0.0855261, -0.858379, 0.977861, 0.547595 } },
  },
}

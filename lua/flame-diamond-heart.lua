--- The angle is that of the line through the point, so opposite points have the same.
---@param x number
---@param y number
---@return number, number
local function polar(x, y)
  return math.sqrt(x * x + y * y), math.atan(y / x)
end

---@type Fractal
return {
  name = "Diamond and heart",
  category = "Flames",
  description = "Two variations with no affine part.",
  palette = "rose",

  variations = {
    gem = function(x, y)
      local r, angle = polar(x, y)
      return sin(angle) * cos(r), cos(angle) * sin(r)
    end,
    valentine = function(x, y)
      local r, angle = polar(x, y)
      return r * sin(angle * r), -r * cos(angle * r)
    end,
  },
  flame = {
    brightness = 3, gamma = 3, highlight_power = 1,
    { gem = 1, color = 0.3 },
    { valentine = 1, color = 0.7 },
  },
}

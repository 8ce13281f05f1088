local angle = math.rad(param("angle", 50, { min = -180, max = 180 }))
local cut = param("cut", 0.75, { min = 0, max = 1 })
local hole = param("hole", 0.15, { min = 0.01, max = 0.7 })
local cos_angle, sin_angle, root = math.cos(angle), math.sin(angle), math.sqrt

--- The ball sets out at `angle` from straight outward. The holes are in the rim, at the far left and right.
---@param x number
---@param y number
---@param limit integer
---@return integer? side -1 for the left hole, and 1 for the right.
---@return integer bounces
local function roll(x, y, limit)
  local radius = root(x * x + y * y) + 1e-300
  local dx, dy = (x * cos_angle - y * sin_angle) / radius, (x * sin_angle + y * cos_angle) / radius
  for bounces = 0, limit do
    local along = x * dx + y * dy
    local way = root(along * along + 1 - x * x - y * y) - along
    if y + way * dy > cut then
      x, y, dy = x + (cut - y) / dy * dx, cut, -dy
    else
      x, y = x + way * dx, y + way * dy
      if y < hole and y > -hole then
        return x < 0 and -1 or 1, bounces
      end
      local outward = 2 * (x * dx + y * dy) / (x * x + y * y)
      dx, dy = dx - outward * x, dy - outward * y
    end
  end
  return nil, limit
end

---@type Fractal
return {
  name = "Billiard",
  category = "Dynamics",
  description = "A ball sets out from each pixel of a round table with a flat side. The colour is the hole that "
    .. "it leaves by, and darkens with its bounces.",
  center = { 0, -0.12 },
  zoom = 2.1,
  iterations = 60,
  palette = "copper",

  render = function(tile)
    for y = tile.y0, tile.y1 do
      for x = tile.x0, tile.x1 do
        local re, im = tile:point(x, y)
        if re * re + im * im < 1 and im < cut then
          local side, bounces = roll(re, im, tile.iterations)
          if side then
            tile:set(x, y, false, bounces)
            tile:paint(x, y, 0.5 + side * (0.1 + 0.3 * bounces / (bounces + 10)))
          end
        end
      end
    end
  end,
}

local ratio = 1 / param("shrink", 3, { min = 3, max = 5 })
local reach = 1.5 * (1 - ratio)

local maps = {}
for y = -1, 1 do
  for x = -1, 1 do
    if x ~= 0 or y ~= 0 then
      maps[#maps + 1] = { ratio, 0, 0, ratio, reach * x, reach * y }
    end
  end
end

---@type Fractal
return {
  name = "Sierpiński carpet",
  category = "Self-similar",
  description = "Eight copies of itself, each a third as large, around a hole.",
  zoom = 1.2,
  palette = "copper",

  maps = maps,
}

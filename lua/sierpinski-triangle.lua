local ratio = param("ratio", 0.5, { min = 0.2, max = 0.6 })

local maps = {}
for corner = 1, 3 do
  local toward = 2 * i * exp(2 * pi * i * corner / 3) * (1 - ratio)
  maps[corner] = { ratio, 0, 0, ratio, toward.re, toward.im }
end

---@type Fractal
return {
  name = "Sierpiński triangle",
  category = "Self-similar",
  description = "Three copies of itself, each half as large.",
  center = { 0, 0.5 },
  zoom = 1.2,
  palette = "lava",

  maps = maps,
}

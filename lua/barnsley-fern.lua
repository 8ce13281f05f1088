local curl = param("curl", 0.04, { min = -0.15, max = 0.15 })

---@type Fractal
return {
  name = "Barnsley fern",
  category = "Self-similar",
  description = "A stem, two leaflets, and the rest of the fern: four copies of itself.",
  center = { 0.3, 5.1 },
  rotate = 62,
  zoom = 0.56,
  palette = "forest",

  maps = {
    { 0.2, -0.26, 0.23, 0.22, 0, 1.6 },
    { 0, 0, 0, 0.16, 0, 0 },
    { 0.85, curl, -curl, 0.85, 0, 1.6 },
    { -0.15, 0.28, 0.26, 0.24, 0, 0.44 },
  },
}

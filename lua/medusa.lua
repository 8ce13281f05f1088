local power = param("power", 1.5, { min = 1.1, max = 3 })

---@type Fractal
return {
  name = "Medusa",
  category = "Escape time",
  description = "A Julia set of z^1.5 + c, torn along the branch cut of the power.",
  julia = { -0.2, 0 },
  center = { 0.3, 0 },
  zoom = 2.2,
  palette = "orchid",
  color_density = 0.75,

  step = function(z, c)
    return z ^ power + c
  end,
}

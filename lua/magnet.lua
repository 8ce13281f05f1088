local epsilon = param("epsilon", 1e-4, { min = 1e-9, max = 0.1 })

---@type Fractal
return {
  name = "Magnet",
  category = "Escape time",
  description = "From the theory of magnetic phase transitions. An orbit escapes, or converges to 1.",
  center = { 1.3, 0 },
  zoom = 0.8,
  palette = "harbor",
  color_density = 1.5,

  step = function(z, c)
    return ((z ^ 2 + c - 1) / (2 * z + c - 2)) ^ 2
  end,

  stop = function(z)
    return escapes(z) or abs(z - 1) < epsilon
  end,
}

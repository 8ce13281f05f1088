local alpha = param("alpha", 4.9, { min = 1, max = 12 })
local shows_exponent = param("show", "diagram", { choices = { "diagram", "lyapunov" } }) == "lyapunov"

---@type Fractal
return {
  name = "Gauss map",
  category = "Dynamics",
  description = "Where x ← exp(−αx²) + b ends up for each b. It is also called the mouse map.",
  center = shows_exponent and { 0, -0.3 } or { 0, 0.28 },
  zoom = shows_exponent and 2 or 2.2,
  iterations = 500,
  palette = "abyss",
  lyapunov = shows_exponent,
  x0 = param("x0", 0.1, { min = -1, max = 1 }),

  family = function(x, b)
    return exp(-alpha * x * x) + b
  end,
}

local shows_exponent = param("show", "diagram", { choices = { "diagram", "lyapunov" } }) == "lyapunov"

---@type Fractal
return {
  name = "Logistic map",
  category = "Dynamics",
  description = "Where x ← a·x(1 − x) ends up for each a, or how fast nearby x part: its Lyapunov exponent.",
  center = shows_exponent and { 3.2, -0.2 } or { 3.3, 0.5 },
  zoom = shows_exponent and 2 or 3.8,
  iterations = 500,
  palette = "amber",
  lyapunov = shows_exponent,
  x0 = param("x0", 0.3, { min = 0, max = 1 }),

  family = function(x, a)
    return a * x * (1 - x)
  end,
}

local a = param("a", 1.4, { min = 1, max = 1.42 })
local b = param("b", 0.3, { min = 0, max = 0.31 })

---@type Fractal
return {
  name = "Hénon",
  category = "Dynamics",
  description = "The strange attractor of (x, y) ← (1 − ax² + y, bx). Each strand is a bundle of finer ones.",
  zoom = 2.25,
  iterations = 100,
  palette = "neon",

  map = function(x, y)
    return 1 - a * x * x + y, b * x
  end,
}

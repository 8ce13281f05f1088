local a = param("a", 2.75, { min = 2.3, max = 2.8 })
local b = param("b", 0.2, { min = 0, max = 0.3 })

---@type Fractal
return {
  name = "Duffing",
  category = "Dynamics",
  description = "The strange attractor of (x, y) ← (y, −bx + ay − y³), from a driven spring.",
  zoom = 1.05,
  iterations = 100,
  palette = "amber",

  map = function(x, y)
    return y, -b * x + a * y - y ^ 3
  end,
}

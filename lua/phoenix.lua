local p = param("p", complex(-0.5, 0))

---@type Fractal
return {
  name = "Phoenix",
  category = "Escape time",
  description = "Adds p times the previous z to z² + c.",
  julia = { 0.5667, 0 },
  rotate = 90,
  zoom = 2.3,
  palette = "lava",

  step = function(z, c, s)
    return z ^ 2 + c + p * s.previous
  end,
}

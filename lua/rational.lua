---@type Fractal
return {
  name = "Rational",
  category = "Escape time",
  description = "A quotient of polynomials, (z³ + 1) / (1 + c·z²), whose poles scatter it with islands.",
  center = { -0.6, 0 },
  zoom = 0.9,
  iterations = 150,
  bailout = 1e6,
  coloring = "basins",
  palette = "dusk",

  step = function(z, c)
    return (z ^ 3 + 1) / (1 + c * z ^ 2)
  end,
}

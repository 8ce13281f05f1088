---@type Fractal
return {
  name = "Exponential",
  category = "Escape time",
  description = "c·e^z. The orbits that escape lie on a bouquet of hairs.",
  center = { 0.8, 0 },
  zoom = 0.45,
  bailout = 1e10,
  coloring = "interior=nearest",
  palette = "ember",
  color_density = 2,

  step = function(z, c)
    return c * exp(z)
  end,
}

---@type Fractal
return {
  name = "Cell",
  category = "Escape time",
  description = "Like Fractory, but b is only divided by c.",
  zoom = 1.9,
  bailout = 4,
  iterations = 300,
  coloring = "gaussian-integer",
  palette = "forest",

  z0 = function(c)
    return c
  end,

  start = function(z, c, s)
    s.b = c - sin(c)
    return z
  end,

  step = function(z, c, s)
    s.b = s.b / c
    return z * c + s.b / z
  end,
}

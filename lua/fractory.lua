---@type Fractal
return {
  name = "Fractory",
  category = "Escape time",
  description = "Two sequences that feed each other: b becomes c + b/c − z, and z becomes z·c + b/z.",
  center = { 1, 0 },
  zoom = 5,
  palette = "amber",

  z0 = function(c)
    return c
  end,

  start = function(z, c, s)
    s.b = c - sin(c)
    return z
  end,

  step = function(z, c, s)
    s.b = c + s.b / c - z
    return z * c + s.b / z
  end,
}

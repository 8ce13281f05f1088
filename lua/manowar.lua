local weight = param("weight", complex(1, 0))

---@type Fractal
return {
  name = "Manowar",
  category = "Escape time",
  description = "Adds the previous z to z² + c. Both start at the pixel.",
  center = { -0.16, 0 },
  zoom = 7.5,
  palette = "abyss",
  color_density = 0.8,

  z0 = function(c)
    return c
  end,

  start = function(z, _, s)
    s.previous = z
    return z
  end,

  step = function(z, c, s)
    return z ^ 2 + weight * s.previous + c
  end,
}

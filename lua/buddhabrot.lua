local is_nebula = param("nebula", true)

---@type Fractal
return {
  name = "Buddhabrot",
  category = "Dynamics",
  description = "How often the escaping orbits of z² + c pass each point. Any formula can be coloured this way.",
  center = { -0.45, 0 },
  rotate = 90,
  zoom = 1.4,
  iterations = 3000,
  bailout = 4,
  coloring = is_nebula and "nebulabrot" or "buddhabrot",
  palette = "abyss",

  step = function(z, c)
    return z ^ 2 + c
  end,
}

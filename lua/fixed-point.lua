local presets = { "sin(z)", "cos(z)", "tan(z)", "z^2" }
local g = param("g", formula("sin(z)"), { choices = presets })
local min_step = param("min_step", 0.01, { min = 1e-9, max = 0.1 })

---@type Fractal
return {
  name = "Fixed point",
  category = "Root finding",
  description = "Applies g until z hardly moves, and is coloured by where it ends.",
  plane = "dynamical",
  zoom = 0.7,
  iterations = 500,
  coloring = "basins",
  bailout = 1e100,
  palette = "dusk",

  step = function(z, c)
    return g(z, c)
  end,

  stop = function(z, _, s)
    return abs(z - s.previous) < min_step
  end,
}

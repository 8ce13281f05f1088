local presets = { "z^3 - 1", "z^4 - 1", "sin(z)", "cos(z)", "tan(z)", "log(z) - z" }
local f = param("f", formula("z^3 - 1"), { choices = presets })
local a = param("a", complex(1, 0))
local epsilon = param("epsilon", 1e-6, { min = 1e-12, max = 0.1 })
local slope = derivative(f)

---@type Fractal
return {
  name = "Newton",
  category = "Root finding",
  description = "Newton's method, z − a·f/f′, coloured by the root that it finds. Type any f.",
  plane = "dynamical",
  zoom = 1.3,
  coloring = "basins",
  palette = "candy",

  step = function(z, c)
    return z - a * f(z, c) / slope(z, c)
  end,

  stop = function(z, _, s)
    return abs(z - s.previous) < epsilon
  end,
}

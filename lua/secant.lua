local presets = { "z^3 - 1", "z^4 - 1", "sin(z)", "cos(z)", "tan(z)", "log(z) - z" }
local f = param("f", formula("z^3 - 1"), { choices = presets })
local guess = param("second_guess", complex(0, 0))
local epsilon = param("epsilon", 1e-6, { min = 1e-12, max = 0.1 })

---@type Fractal
return {
  name = "Secant",
  category = "Root finding",
  description = "The secant method on f, from the pixel and a second guess.",
  plane = "dynamical",
  zoom = 0.9,
  iterations = 200,
  coloring = "basins",
  palette = "candy",

  start = function(z, _, s)
    s.previous = guess
    return z
  end,

  step = function(z, c, s)
    local rise = f(z, c) - f(s.previous, c)
    return z - f(z, c) * (z - s.previous) / rise
  end,

  stop = function(z, _, s)
    return abs(z - s.previous) < epsilon
  end,
}

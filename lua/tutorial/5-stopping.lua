-- An orbit ends when z escapes, unless `stop` says
-- otherwise. This is Newton's method, which has
-- found a root when z no longer moves.

local f = param("f", formula("z^5 - 1"))
local slope = derivative(f)

---@type Fractal
return {
  name = "5. Stopping",
  category = "Tutorial",
  description = "Orbits that end when they settle.",
  plane = "dynamical",
  palette = "glacier",
  color_density = 3,

  step = function(z)
    return z - f(z) / slope(z)
  end,

  stop = function(z, _, s)
    return abs(z - s.previous) < 1e-6
  end,
}

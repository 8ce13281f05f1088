---@type Fractal
return {
  name = "Pawn",
  category = "Escape time",
  description = "z^n + c, where the power n is the number of the step.",
  center = { -0.35, 0 },
  zoom = 3.3,
  iterations = 100,
  palette = "rose",
  coloring = "interior=nearest",

  z0 = function(c)
    return c
  end,

  step = function(z, c, s)
    return z ^ s.n + c
  end,
}

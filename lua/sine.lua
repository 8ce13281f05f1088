---@type Fractal
return {
  name = "Sine",
  category = "Escape time",
  description = "A Julia set of c·sin z, which repeats along the real axis.",
  julia = { 1, 0.3 },
  z0 = pi / 2,
  zoom = 0.65,
  bailout = 50,
  palette = "aurora",

  step = function(z, c)
    return c * sin(z)
  end,
}

---@type Fractal
return {
  name = "Sierpiński flame",
  category = "Flames",
  description = "The simplest chaos game: go halfway to one of three corners.",
  palette = "rainbow",

  flame = {
    brightness = 1, estimator_radius = 0,
    { linear = 1, color = 0.1, affine = { 0.5, 0, 0, 0.5, 0, 0 } },
    { linear = 1, color = 0.5, affine = { 0.5, 0, 0, 0.5, 0.5, 0 } },
    { linear = 1, color = 0.9, affine = { 0.5, 0, 0, 0.5, 0, 0.5 } },
  },
}

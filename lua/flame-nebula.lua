---@type Fractal
return {
  name = "Nebula",
  category = "Flames",
  description = "A slow spiral that carries a cloud of inversions inward.",
  zoom = 1.1,
  iterations = 400,
  palette = "aurora",

  flame = {
    brightness = 14, gamma = 3, gamma_threshold = 0.03, highlight_power = 1, supersample = 2, estimator_radius = 6,
    { weight = 9, linear = 1, color = 0.55, color_speed = 0.09, affine = { 0.79, -0.5, 0.5, 0.79, 0, 0 } },
    { weight = 1, spherical = 0.16, eyefish = 0.12, color = 0.12, color_speed = 0.9,
      affine = { 0.6, 0.5, -0.5, 0.6, 0.1, 0.25 }, post = { 1, 0, 0, 1, 1.6, 0 } },
  },
}

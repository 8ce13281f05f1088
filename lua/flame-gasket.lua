---@type Fractal
return {
  name = "Gasket",
  category = "Flames",
  description = "Inversions and shifts that fill the plane with circles.",
  zoom = 1.3,
  iterations = 400,
  palette = "amber",

  flame = {
    brightness = 22, gamma = 2.6, gamma_threshold = 0.04, highlight_power = 1, supersample = 2, estimator_radius = 4,
    { weight = 3, spherical = 1, color = 0.2, color_speed = 0.12, affine = { 0, -1, 1, 0, 1, 0 }, animate = false },
    { weight = 3, spherical = 1, color = 0.35, color_speed = 0.12, affine = { 0, 1, -1, 0, 0, 0 }, animate = false },
    { weight = 0.6, linear = 1, color = 0.8, affine = { 1, 0, 0, 1, 3, 0 }, animate = false },
    { weight = 0.6, linear = 1, color = 0.8, affine = { 1, 0, 0, 1, -3, 0 }, animate = false },
    { weight = 0.3, bubble = 0.27, color = 0.5, color_speed = 1, post = { 1, 0, 0, 1, -1.5, 0 } },
  },
}

---@type Fractal
return {
  name = "Frost",
  category = "Flames",
  description = "An ellipse that is split and folded into arches.",
  zoom = 1.1,
  iterations = 400,
  palette = "glacier",

  flame = {
    brightness = 18, gamma = 3, gamma_threshold = 0.03, highlight_power = 1, supersample = 2, estimator_radius = 4,
    { elliptic = 1, color = 0.2, color_speed = 0.3, affine = { 0, -1, 1, 0, 0, 0 } },
    { splits = 1, splits_x = 1, color = 0.6, color_speed = 0.3, affine = { 0, -1.5, 1.5, 0, 0, 0 } },
    { weight = 0.05, bubble = 0.25, pre_blur = 2, color = 0.5, color_speed = 1 },
  },
}

---@type Fractal
return {
  name = "Silk",
  category = "Flames",
  description = "A ring of light, drawn out into threads by gentle waves.",
  zoom = 0.6,
  iterations = 400,
  palette = "orchid",

  flame = {
    brightness = 22, gamma = 3, gamma_threshold = 0.03, highlight_power = 1, supersample = 2, estimator_radius = 4,
    { weight = 40, color = 0.75, color_speed = 0.025, affine = { 0, -0.994, 0.994, 0, 0, 0 },
      waves2 = 1, waves2_scalex = 0.11, waves2_scaley = -0.09, waves2_freqx = 2.4, waves2_freqy = 3.1 },
    { weight = 1, julian = 2.6, julian_power = 40, julian_dist = -1, color = 0.15, color_speed = 1 },
  },
}

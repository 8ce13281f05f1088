local petals = param("petals", 9, { min = 3, max = 24, integer = true })

---@type Fractal
return {
  name = "Mandala",
  category = "Flames",
  description = "Rings of roots around a glowing bubble.",
  zoom = 1.5,
  iterations = 400,
  palette = "dusk",

  flame = {
    brightness = 9, gamma = 3.2, gamma_threshold = 0.03, highlight_power = 1, supersample = 2, estimator_radius = 5,
    { weight = 0.4, bubble = 0.2, pre_blur = 1.5, color = 0.62, color_speed = 1 },
    { weight = 4, julian = 1, julian_power = 2, julian_dist = -1, color = 0.25, color_speed = 0.2,
      affine = { 0.707, -0.707, 0.707, 0.707, 0, 0.3 } },
    { weight = 0.8, julian = 0.42, julian_power = petals, julian_dist = -1, color = 0.75, color_speed = 0.7 },
    { weight = 0.6, julian = 0.28, julian_power = 3 * petals, julian_dist = -1, color = 0.5, color_speed = 0.9 },
  },
}

local variation = param("variation", "swirl", {
  choices = {
    "linear", "sinusoidal", "spherical", "swirl", "horseshoe", "polar", "handkerchief", "heart", "disc", "spiral",
    "hyperbolic", "diamond", "ex", "julia", "bent", "fisheye", "exponential", "power", "cosine", "bubble", "cylinder",
  },
})

---@type Fractal
return {
  name = "One variation",
  category = "Flames",
  description = "What a single variation makes of a square grid.",
  zoom = 1.2,
  palette = "glacier",

  variations = {
    grid = function(_, _, along, across)
      local line = math.floor(across * 42)
      local place = (line % 21) / 10 - 1
      if line < 21 then
        return 2 * along - 1, place
      end
      return place, 2 * along - 1
    end,
  },
  flame = {
    gamma = 2, brightness = 2, estimator_radius = 0,
    { grid = 1, color = 0.45 },
    final = { [variation] = 1 },
  },
}

local power = param("power", 2, { min = 2, max = 8, integer = true })

---@type Fractal
return {
  name = "Tricorn",
  category = "Escape time",
  description = "The Mandelbrot set with z reflected in the real axis at each step.",
  center = { -0.3, 0 },
  zoom = 1.15,
  palette = "dusk",
  color_density = 1.8,

  step = function(z, c)
    return conj(z) ^ power + c
  end,
}

local p = param("p", complex(6, 0))

---@type Fractal
return {
  name = "Multibrot",
  category = "Escape time",
  description = "The Mandelbrot set of any complex power p: z^p + c.",
  zoom = 1.55,
  palette = "copper",
  color_density = 1.6,

  step = function(z, c)
    return z ^ p + c
  end,
}

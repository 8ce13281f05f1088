-- `color` is told how a pixel's orbit went. It
-- returns red, green and blue from 0 to 1, or a
-- place on the palette and a brightness, or nothing
-- for the usual colour.

---@type Fractal
return {
  name = "6. Colours",
  category = "Tutorial",
  description = "A colour function.",
  center = { -0.5, 0 },
  zoom = 1.45,

  step = function(z, c)
    return z ^ 2 + c
  end,

  color = function(pixel)
    if pixel.inside then
      return 0.1, 0, 0.15
    end
    local sway = pixel.z.im / abs(pixel.z)
    return pixel.smooth ^ 0.5 / 8, 0.8 + 0.2 * sway
  end,
}

-- Each `param` becomes a widget in the Formula
-- panel, and a name for `--param`. The kind of the
-- default decides the kind of the widget.

local power = param("power", 4, { min = 2, max = 9, integer = true })
local shift = param("shift", complex(0.3, 0))
local mirrored = param("mirrored", false)

---@type Fractal
return {
  name = "2. Parameters",
  category = "Tutorial",
  description = "Values that become widgets.",
  zoom = 1.3,
  palette = "orchid",

  step = function(z, c)
    if mirrored then
      z = conj(z)
    end
    return z ^ power + c + shift * z
  end,
}

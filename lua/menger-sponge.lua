local levels = param("levels", 4, { min = 0, max = 12, integer = true })

---@type Fractal
return {
  name = "Menger sponge",
  category = "Solids",
  description = "A cube with the middle of each face bored out, again and again.",
  zoom = 1.1,
  iterations = 200,
  palette = "copper",
  yaw = param("yaw", 33, { min = -180, max = 180 }),
  pitch = param("pitch", 24, { min = -90, max = 90 }),

  distance = function(x, y, z)
    for _ = 1, levels do
      -- Fold space so that all twenty parts lie on one, and enlarge that.
      x, y, z = abs(x), abs(y), abs(z)
      x, z = math.max(x, z), math.min(x, z)
      y, z = math.max(y, z), math.min(y, z)
      x, y, z = 3 * x - 2, 3 * y - 2, 1 - abs(3 * z - 1)
    end
    return (math.max(abs(x), abs(y), abs(z)) - 1) / 3 ^ levels
  end,
}

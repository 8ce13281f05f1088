local levels = param("levels", 6, { min = 0, max = 20, integer = true })

---@type Fractal
return {
  name = "Sierpiński tetrahedron",
  category = "Solids",
  description = "Four copies of itself, each half as large.",
  center = { 0, 0.35 },
  zoom = 1.25,
  iterations = 200,
  palette = "amber",
  yaw = param("yaw", 40, { min = -180, max = 180 }),
  pitch = param("pitch", 14, { min = -90, max = 90 }),

  distance = function(right, up, near)
    -- Stand it on a face.
    right, up, near = right / 2 ^ 0.5, up / 3 ^ 0.5, near / 6 ^ 0.5
    local x, y, z = up + near + right, up + near - right, up - 2 * near
    for _ = 1, levels do
      -- Fold space so that all four parts lie on the one at (1, 1, 1), and enlarge that.
      x, y = math.max(x, -y), math.max(y, -x)
      x, z = math.max(x, -z), math.max(z, -x)
      y, z = math.max(y, -z), math.max(z, -y)
      x, y, z = 2 * x - 1, 2 * y - 1, 2 * z - 1
    end
    local beyond_faces = math.max(-x - y - z, x + y - z, x - y + z, y + z - x) - 1
    return beyond_faces / 3 ^ 0.5 / 2 ^ levels
  end,
}

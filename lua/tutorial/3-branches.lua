-- With `julia`, c is fixed and z starts at the
-- pixel. Branches and fixed loops stay on the fast
-- path, and zoom to any depth.

---@type Fractal
return {
  name = "3. Branches",
  category = "Tutorial",
  description = "An if, in a Julia set.",
  julia = { -0.78, 0.14 },
  zoom = 1.5,
  palette = "aurora",

  step = function(z, c)
    if abs(z) < 0.3 then
      return z ^ 2 * 1.3 + c
    end
    return z ^ 2 + c
  end,
}

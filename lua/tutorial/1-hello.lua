-- A script returns a table. Its `step` takes z to
-- the next z, and c is the pixel. Change the 2
-- below, and watch the picture follow.

print("Hello, fractal world!", complex(0.25, 389), sqrt(-1))

---@type Fractal
return {
  name = "1. Hello",
  category = "Tutorial",
  description = "A first script, and the console.",
  step = function(z, c)
    return z ^ 2 + c
  end,
}

-- `render` takes the place of `step`, and draws one
-- tile of the picture however it likes. It is
-- interpreted, on all cores.

---@type Fractal
return {
  name = "7. Free-form",
  category = "Tutorial",
  description = "Drawing anything, a tile at a time.",
  palette = "ember",

  render = function(tile)
    for y = tile.y0, tile.y1 do
      for x = tile.x0, tile.x1 do
        local re, im = tile:point(x, y)
        local left = math.sqrt((re + 1) ^ 2 + im ^ 2)
        local right = math.sqrt((re - 1) ^ 2 + im ^ 2)
        local wave = math.sin(14 * left) + math.sin(14 * right)
        tile:paint(x, y, 0.3 + wave / 8)
      end
    end
  end,
}

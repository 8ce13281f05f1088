-- The table `s` lasts for a whole orbit. `s.n`
-- counts the steps, and with `terms = 2`, `s[1]` and
-- `s[2]` are the two z before this one. `start` can
-- add fields.

---@type Fractal
return {
  name = "4. State",
  category = "Tutorial",
  description = "Earlier terms, and values of your own.",
  center = { -0.4, 0 },
  zoom = 1.5,
  palette = "verdigris",
  terms = 2,

  start = function(z, c, s)
    s.pull = 0.2 * c
    return z
  end,

  step = function(z, c, s)
    s.pull = 0.9 * s.pull
    return z ^ 2 + c + s.pull * s[1] - 0.2 * s[2]
  end,
}

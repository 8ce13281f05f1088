---@type Fractal
return {
  name = "Cloud",
  category = "Flames",
  description = "Two inversions, with coefficients from Scott Draves's paper, coloured by density alone.",
  palette = "all-blue",

  flame = {
    color_by = "density", brightness = 20, gamma = 3, highlight_power = 1,
    { spherical = 1, color = 0.2, affine = { 0.562482, -0.539599, 0.397861, 0.501088, -0.42992, -0.112404 } },
    { spherical = 1, color = 0.9, affine = { 0.830039, 0.16248, -0.496174, 0.750468, 0.91022, 0.288389 } },
  },
}

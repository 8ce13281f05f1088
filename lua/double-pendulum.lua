local m1 = param("upper_mass", 1, { min = 0.1, max = 5 })
local m2 = param("lower_mass", 1, { min = 0.1, max = 5 })
local length = param("length", 1, { min = 0.1, max = 5 })
local gravity = param("gravity", 9.81, { min = 0, max = 30 })
local dt = param("time_step", 0.04, { min = 0.005, max = 0.1 })
local is_euler = param("method", "runge-kutta", { choices = { "runge-kutta", "euler" } }) == "euler"

--- Real parts are the upper arm's, and imaginary parts the lower's.
---@param angle complex
---@param speed complex
---@return complex
local function acceleration(angle, speed)
  local sin1, cos1, sin2, cos2 = sin(angle.re), cos(angle.re), sin(angle.im), cos(angle.im)
  local sin_bend, cos_bend = sin1 * cos2 - cos1 * sin2, cos1 * cos2 + sin1 * sin2
  local upper = -m2 * speed.im ^ 2 * sin_bend - (m1 + m2) * gravity / length * sin1
  local lower = speed.re ^ 2 * sin_bend - gravity / length * sin2
  local share = 1 / (m1 + m2 * sin_bend ^ 2)
  return complex(upper - m2 * cos_bend * lower, (m1 + m2) * lower - cos_bend * upper) * share
end

---@type Fractal
return {
  name = "Double pendulum",
  category = "Dynamics",
  description = "The steps until an arm flips over. The pixel is the two angles from which it is let go.",
  zoom = 2 / pi,
  iterations = 400,
  palette = "dusk",
  color_density = 0.6,

  z0 = function(c)
    return complex((c.re + pi) % (2 * pi) - pi, (c.im + pi) % (2 * pi) - pi)
  end,

  start = function(z, _, s)
    s.speed = complex(0, 0)
    -- With too little energy to flip it may as well hang still, which is found out at once.
    local is_too_low = (m1 + m2) * cos(z.re) + m2 * cos(z.im) > m1
    return is_too_low and not is_euler and gravity > 0 and complex(0, 0) or z
  end,

  step = function(z, _, s)
    local v1 = s.speed --[[@as complex]]
    local a1 = acceleration(z, v1)
    if is_euler then
      s.speed = v1 + dt * a1
      return z + dt * v1
    end
    local v2 = v1 + dt / 2 * a1
    local a2 = acceleration(z + dt / 2 * v1, v2)
    local v3 = v1 + dt / 2 * a2
    local a3 = acceleration(z + dt / 2 * v2, v3)
    local v4 = v1 + dt * a3
    local a4 = acceleration(z + dt * v3, v4)
    s.speed = v1 + dt / 6 * (a1 + 2 * (a2 + a3) + a4)
    return z + dt / 6 * (v1 + 2 * (v2 + v3) + v4)
  end,

  stop = function(z)
    return math.max(abs(z.re), abs(z.im)) > pi
  end,
}

-- Balls orbiting and bouncing in a bowl, with short-lived vectors made by arithmetic metamethods.
local Vector = {}
Vector.__index = Vector

local function vector(x, y, z)
  return setmetatable({x = x, y = y, z = z}, Vector)
end

function Vector.__add(a, b) return vector(a.x + b.x, a.y + b.y, a.z + b.z) end
function Vector.__sub(a, b) return vector(a.x - b.x, a.y - b.y, a.z - b.z) end
function Vector.__unm(a) return vector(-a.x, -a.y, -a.z) end
function Vector.__div(a, divisor) return a * (1 / divisor) end

function Vector.__mul(a, b)
  if type(a) == "number" then a, b = b, a end
  return vector(a.x * b, a.y * b, a.z * b)
end

function Vector:dot(other) return self.x * other.x + self.y * other.y + self.z * other.z end
function Vector:length() return math.sqrt(self:dot(self)) end

function Vector:cross(other)
  return vector(self.y * other.z - self.z * other.y, self.z * other.x - self.x * other.z, self.x * other.y - self.y * other.x)
end

local GRAVITY, SPIN, RADIUS, STEP = vector(0.0, -9.8, 0.0), vector(0.0, 0.3, 0.1), 5, 0.01

local function fly(position, velocity)
  local bounces = 0
  for _ = 1, 1500 do
    velocity = velocity + (GRAVITY + SPIN:cross(velocity) - 0.05 * velocity) * STEP
    position = position + velocity * STEP
    local distance = position:length()
    if distance > RADIUS then
      local inward = -position / distance
      velocity = velocity - 1.9 * velocity:dot(inward) * inward
      position = inward * -RADIUS
      bounces = bounces + 1
    end
  end
  return position, bounces
end

local function run()
  local center, bounces = vector(0.0, 0.0, 0.0), 0
  for ball = 1, 100 do
    local rest, count = fly(vector(ball / 40, 1.0, 0.5), vector(2.0, ball / 10, -1.5))
    center, bounces = center + rest, bounces + count
  end
  return ("%d %.5f"):format(bounces, center:length())
end

return {expected = "17973 460.69981", run = run}

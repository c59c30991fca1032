-- An entity's whole life, as straight-line code. Each fiber.yield() waits for the next frame.
local fiber = require "fiber"

local function walk(entity, x, y, speed)
  while not entity:StepTowards(x, y, speed) do
    fiber.yield()
  end
end

return function(entity)
  for _ = 1, 3 do
    walk(entity, math.random(-30, 30), math.random(-30, 30))
    entity.Berries = entity.Berries + 1
  end

  walk(entity, 0, 0, 2)
end

local fiber = require "fiber"
local channel, cases = fiber.channel(), {}
for i = 1, 1000 do cases[i] = channel end
while true do
  fiber.spawn(fiber.select, cases)
  fiber.yield()
end

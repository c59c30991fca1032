local fiber = require "fiber"
local function spin() while true do fiber.yield() end end
for _ = 1, 10 do fiber.spawn(spin) end
begin()
spin()

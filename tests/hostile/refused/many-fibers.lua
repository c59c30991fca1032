-- too many fibers
local fiber = require "fiber"
while true do fiber.spawn(function() end) end

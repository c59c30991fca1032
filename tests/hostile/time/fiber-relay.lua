local fiber = require "fiber"
local function relay() fiber.spawn(relay) end
begin()
relay()
fiber.channel():receive()

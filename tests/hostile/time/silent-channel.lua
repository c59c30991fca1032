local fiber = require "fiber"
begin()
fiber.channel():receive()

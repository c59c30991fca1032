local fiber = require "fiber"
begin()
fiber.sleep(1e9)

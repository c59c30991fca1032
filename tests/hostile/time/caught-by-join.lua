local fiber = require "fiber"
begin()
fiber.spawn(function() while true do end end):join()
escaped()

local fiber = require "fiber"
for i = 1, math.huge do fiber.spawn(function(text) fiber.sleep(1e9) return text end, ("x"):rep(2000) .. i) end

local fiber = require "fiber"
local victim = fiber.spawn(function()
  local _ <close> = setmetatable({}, {__close = function() begin() while true do end end})
  fiber.sleep(1e9)
end)
fiber.yield()
victim:cancel()

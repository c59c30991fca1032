-- No other finalizer can run until this one returns.
local class = {__gc = function() end}
setmetatable({}, {__gc = function()
  for i = 1, math.huge do setmetatable({("x"):rep(2000) .. i}, class) end
end})
collectgarbage()

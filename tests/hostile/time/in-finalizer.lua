setmetatable({}, {__gc = function() begin() while true do end end})
collectgarbage()
escaped()

error(setmetatable({}, {__tostring = function() begin() while true do end end}))

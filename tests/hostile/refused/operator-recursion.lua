-- stack overflow
local object = setmetatable({}, {__concat = function(a, b) return a .. b end})
return object .. object

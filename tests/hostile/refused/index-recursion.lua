-- stack overflow
local object = setmetatable({}, {__index = function(self, key) return self[key + 1] end})
return object[1]

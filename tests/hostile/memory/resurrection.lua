local kept = {}
local class = {__gc = function(self) kept[#kept + 1] = self end}
for i = 1, math.huge do setmetatable({("x"):rep(2000) .. i}, class) end

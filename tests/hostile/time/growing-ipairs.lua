local endless = setmetatable({}, {__index = function(_, i) return i end})
begin()
for _ in ipairs(endless) do end

-- Joins a list of strings.
local size = 200000 * tonumber((...))
local parts = {}
for i = 1, size do parts[i] = i % 2 == 0 and "even" or "odd." end

return {expected = size * 5 - 1, run = function() return #table.concat(parts, ",") end}

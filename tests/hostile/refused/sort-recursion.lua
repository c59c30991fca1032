-- stack overflow
local function dive() table.sort({1, 2}, dive) end
dive()

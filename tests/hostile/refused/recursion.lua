-- stack overflow
local function dive() return 1 + dive() end
dive()

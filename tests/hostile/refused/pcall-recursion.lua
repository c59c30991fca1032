-- stack overflow
local function dive() assert(pcall(dive)) end
dive()

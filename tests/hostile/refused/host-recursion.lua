-- stack overflow
local function dive() forward(dive) end
dive()

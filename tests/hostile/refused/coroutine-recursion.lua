-- stack overflow
local function dive() return coroutine.wrap(dive)() end
dive()

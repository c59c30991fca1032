-- stack overflow
local function dive(...) return 1 + dive(0, ...) end
dive()

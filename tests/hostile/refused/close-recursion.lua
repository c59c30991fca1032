-- stack overflow
local function dive() local _ <close> = setmetatable({}, {__close = dive}) end
dive()

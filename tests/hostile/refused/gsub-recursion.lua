-- stack overflow
local function dive() string.gsub("a", "a", dive) end
dive()

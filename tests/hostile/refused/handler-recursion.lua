-- error in error handling
local function dive() return 1 + dive() end
error(select(2, xpcall(dive, dive)))

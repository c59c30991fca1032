begin()
local function spin() while true do end end
xpcall(spin, function() escaped() end)
escaped()

-- An argument error looks for the function's name in every loaded module.
local module = {}
for i = 1, 2e4 do module["field" .. i] = i end
for i = 1, 1e4 do package.loaded["module" .. i] = module end
begin()
while true do pcall(ipairs({}), {}, {}) end

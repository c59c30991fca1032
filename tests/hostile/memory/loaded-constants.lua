-- The functions are garbage, but their strings are not.
local source, kept = "return '" .. ("x"):rep(1e5) .. "'", {}
for i = 1, 1000 do kept[i] = load(source)() end

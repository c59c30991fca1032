local text, kept = ("x"):rep(1e6), {}
for i = 1, math.huge do kept[i] = text:sub(2) end

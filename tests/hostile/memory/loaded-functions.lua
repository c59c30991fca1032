local source, kept = ("x = x + 1 "):rep(100), {}
for i = 1, math.huge do kept[i] = load(source) end

local list = {}
for i = 1, math.huge do list[i] = i end

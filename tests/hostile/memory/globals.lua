kept = {}
for i = 1, math.huge do kept["name" .. i] = i end

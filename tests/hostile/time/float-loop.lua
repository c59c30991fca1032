begin()
for x = 1e300, math.huge, 1.0 do end

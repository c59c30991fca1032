begin()
local sum = 0
for i = 1, math.maxinteger do sum = sum + i % 3 end

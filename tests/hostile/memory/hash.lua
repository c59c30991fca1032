local map = {}
for i = 1, math.huge do map[-i] = true end

begin()
for _ in rawequal, 1, 1 do end

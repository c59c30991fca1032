local text, list = ("x"):rep(1e5), {}
for i = 1, 1e4 do list[i] = text end
table.concat(list)

local list = {1}
while true do table.move(list, 1, #list, #list + 1) end

begin()
while true do collectgarbage() end

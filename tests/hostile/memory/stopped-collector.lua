collectgarbage "stop"
local head
while true do head = {head} end

local head
while true do head = {next = head} end

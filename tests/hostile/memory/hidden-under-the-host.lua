local head
while true do head = {head, swallow(function() return ("x"):rep(5000) end)} end

local text = ("\1"):rep(8e6)
begin()
while true do string.format("%q", text) end

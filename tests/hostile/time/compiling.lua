local source = ("x = 1 "):rep(2e5)
begin()
while true do load(source) end

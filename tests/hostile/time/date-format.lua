local format = ("%c"):rep(1e6)
begin()
while true do os.date(format) end

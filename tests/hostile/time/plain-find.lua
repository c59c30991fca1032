begin()
while true do ("a"):rep(4e6):find(("a"):rep(1e5) .. "b" .. ("a"):rep(1e5), 1, true) end

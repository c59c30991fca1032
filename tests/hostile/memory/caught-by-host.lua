swallow(function() return ("x"):rep(1 << 30) end)
escaped()

local text = ("x"):rep(1e5)
text:gsub(".", text)

load(("x = {} "):rep(2e5))

pcall(string.rep, "x", 1 << 30)
escaped()

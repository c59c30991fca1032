begin()
string.find(("("):rep(4e6), "%b()")

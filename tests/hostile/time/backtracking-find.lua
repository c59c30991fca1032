begin()
string.find(("a"):rep(3000), (".-"):rep(30) .. "b")

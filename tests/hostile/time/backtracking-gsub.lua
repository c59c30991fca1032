begin()
string.gsub(("a"):rep(5000), ".*.*.*.*.*b", "")

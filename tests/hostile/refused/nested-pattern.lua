-- pattern too complex
string.match(("a"):rep(1000), ("a?"):rep(1000))

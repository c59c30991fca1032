load(function() return ("-- comment\n"):rep(100) end)

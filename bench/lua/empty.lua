-- Does nothing, to show the memory that an engine takes by itself.
return {rounds = 1, expected = true, run = function() return true end}

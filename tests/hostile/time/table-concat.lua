local blanks = setmetatable({}, {__index = function() return "" end})
begin()
table.concat(blanks, "", 1, math.maxinteger)

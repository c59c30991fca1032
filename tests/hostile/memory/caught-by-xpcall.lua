xpcall(function() local list = {} while true do list[#list + 1] = 0 end end, escaped)
escaped()

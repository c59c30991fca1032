begin()
load(function() while true do end end)
escaped()

begin()
swallow(function() while true do end end)
escaped()

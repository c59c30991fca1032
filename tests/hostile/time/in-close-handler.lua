local _ <close> = setmetatable({}, {__close = function() while true do end end})
begin()
error("first")

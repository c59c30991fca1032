local _ <close> = setmetatable({}, {__close = escaped})
begin()
while true do end

local object = setmetatable({}, {__call = function(self) return self() end})
begin()
object()

-- chain too long
local object = {}
setmetatable(object, {__call = object})
object()

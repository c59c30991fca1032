-- chain too long
local object = {}
setmetatable(object, {__index = object})
return object.missing

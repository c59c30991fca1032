-- An object that tier 2 keeps in registers still follows its metatable when that is changed.
local First, Second = {name = function() return "first" end}, {name = function() return "second" end}

local function ask(key)
  local metatable = {__index = First}
  local object = setmetatable({}, metatable)
  rawset(metatable, key, Second)
  return (object:name())
end

for _ = 1, 50 do assert(ask "other" == "first") end
assert(ask "__index" == "second")
assert(ask "other" == "first")

-- One key is read in a thousand shapes, where it is present, absent, cleared or inherited.
local perilune = require "perilune"
local tier = ({baseline = 1, optimizing = 2})[require "_setting"]

local Parent = {__index = {last = "inherited"}}
local build = perilune.interpret(function(bits)
  local object = {}
  if bits & 1 ~= 0 then object.a = 1 end
  if bits & 2 ~= 0 then object.b = 1 end
  if bits & 4 ~= 0 then object.c = 1 end
  if bits & 8 ~= 0 then object.d = 1 end
  if bits & 16 ~= 0 then object.e = 1 end
  if bits & 32 ~= 0 then object.f = 1 end
  if bits & 64 ~= 0 then object.g = 1 end
  if bits & 128 ~= 0 then object.last = bits end
  if bits & 256 ~= 0 then object.last = nil end
  if bits & 512 ~= 0 then setmetatable(object, Parent) end
  if bits & 1024 ~= 0 then object.h = 1 end
  return object
end)

local function last(object) return object.last end

perilune.interpret(function()
  for _ = 1, 6 do
    for bits = 0, 2047 do
      local wanted = bits & 384 == 128 and bits or bits & 512 ~= 0 and "inherited" or nil
      assert(last(build(bits)) == wanted, bits)
    end
  end
end)()
assert(not tier or perilune.tier(last) == tier)

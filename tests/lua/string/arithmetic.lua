-- Strings take part in arithmetic through their metatable.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

is("7" + 1, 7 - " 0x10 ", "1.5" * "2", "7" % "4", "2" ^ 3, "7" / 2, "7" // 2, -"3")(8, -9, 3.0, 3, 8.0, 3.5, 3, -3)
fails("attempt to add a 'string' with a 'number'", function() return "one" + 1 end)
fails("attempt to mul a 'table' with a 'string'", function() return {} * "1" end)
fails("attempt to sub a 'string' with a 'nil'", function() return "1" - nil end)
fails("attempt to add a 'string' with a 'number'", function() return "1\0" + 1 end)
fails("attempt to unm a 'string' with a 'string'", function() return -"x" end)
fails("attempt to divide by zero", function() return "1" // "0" end)
fails("attempt to perform bitwise operation on a string value", function() return "1" | 1 end)

local other = setmetatable({}, {
  __add = function(left, right) return expect.deeply(3000, type, right) .. left, "dropped" end,
  __sub = function() error("refused") end,
})
is("!" + other)("table!")
fails("refused", function() return "1" - other end)
assert(getmetatable("").__index == string)

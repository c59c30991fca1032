-- A seed gives the numbers that it gives in Lua 5.4.8, whose output is the expected one.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

for _, seed in ipairs {{0}, {42}, {-1, 7}, {"9", 3.0}} do
  print(math.randomseed(table.unpack(seed)))
  print(math.random(0), ("%a"):format(math.random()), math.random(math.mininteger, math.maxinteger))
  print(math.random(5), math.random(5), math.random(5), math.random(1), math.random(-3, 3), math.random((1 << 40) + 2))
end

local first, second = math.randomseed()
local drawn = math.random(0)
math.randomseed(first + 1, second)
assert(math.random(0) ~= drawn)
math.randomseed(first, second)
is(math.random(0))(drawn)

fails("#1 to 'math.random' (interval is empty)", math.random, -1)
fails("interval is empty", math.random, 1, 0)
fails("wrong number of arguments", math.random, 1, 2, 3)
fails("number has no integer representation", math.random, 1.5)
fails("number has no integer representation", math.randomseed, 1.5)

-- A function can be kept in the interpreter before it has ever run.
local perilune = require "perilune"
local double = perilune.interpret(function(number) return number * 2 end)
for number = 1, 300 do assert(double(number) == number * 2) end
assert(perilune.tier(double) == 0)

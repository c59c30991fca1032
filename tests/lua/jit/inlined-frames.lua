-- Errors, yields, levels and locals are the same inside inlined code as in the interpreter.
local expect, perilune = require "_expect", require "perilune"

local action
local function inner(point, ...)
  local scaled = {x = point.x * 2}
  if action then return action(scaled), ... end
  return scaled.x, ...
end
local function middle(n) local point = {x = n} local a, b = inner(point, "extra") return a, b, point.x end
local function outer(n) local ok, a, b, c = pcall(middle, n) return ok, a, b, c end

local warm = perilune.interpret(function()
  action = nil
  for i = 1, 30 do expect.values(outer(i))(true, 2 * i, "extra", i) end
end)

warm()
local tier = ({baseline = 1, optimizing = 2, stress = 2})[require "_setting"]
assert(not tier or perilune.tier(outer) == tier)

action = function() error("from the middle", 3) end
expect.values(outer(1))(false, "inlined-frames.lua:10: from the middle", nil, nil)

warm()
action = function(scaled) return coroutine.yield(scaled.x) end
local resume = coroutine.wrap(outer)
expect.values(resume(4))(8)
expect.values(resume "sent")(true, "sent", "extra", 4)

-- The table that the caller never had to make is one table, whichever frame it is seen from.
warm()
action = function()
  local _, in_inner = debug.getlocal(2, 1)
  local _, in_middle = debug.getlocal(3, 2)
  in_inner.x = 99
  return in_inner == in_middle and select(2, debug.getlocal(2, -1))
end
for _ = 1, 10 do expect.values(outer(5))(true, "extra", "extra", 99) end

warm()
expect.values(outer(0.5))(true, 1.0, "extra", 0.5)
expect.values(outer {})(false, "inlined-frames.lua:6: attempt to perform arithmetic on a table value (field 'x')", nil, nil)

-- Typed calls carry every bit of a number, and results that a descriptor did not foresee.
local expect = require "_expect"
local perilune = require "perilune"

-- Recursion keeps these from being inlined away.
local function pass(depth, value)
  if depth == 0 then return value end
  return (pass(depth - 1, value))
end

local function some(depth, count)
  if depth > 0 then return some(depth - 1, count) end
  return table.unpack({1, 2, 3}, 1, count)
end

local function halve(depth, n)
  if depth > 0 then return (halve(depth - 1, n)) end
  if n % 2 == 0 then return n // 2 end
  return n / 2
end

for i = 1, 30 do
  expect.values(pass(4, i), some(3, 1), halve(3, 2 * i))(i, 1, i)
end

local tier = ({baseline = 1, optimizing = 2, stress = 2})[require "_setting"]
assert(not tier or perilune.tier(pass) == tier and perilune.tier(halve) == tier)

for _ = 1, 10 do
  for _, value in ipairs {math.mininteger, math.maxinteger, (1 << 53) + 1, 1.0, 0 / 0, true, false, "text", print} do
    expect.values(pass(4, value))(value)
  end
  expect.values(1 / pass(4, -0.0), pass(4))(-math.huge, nil)
  expect.values(some(3, 0))()
  expect.values(some(3, 3))(1, 2, 3)
  expect.values(halve(3, 7), halve(3, 8))(3.5, 4)
end

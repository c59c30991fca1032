-- A compiled ipairs loop that has seen one kind of array still finds the elements of any other.
local expect, perilune = require "_expect", require "perilune"
local tier = ({baseline = 1, optimizing = 2, stress = 2})[require "_setting"]

local scattered = {}
for key = 3, 1, -1 do scattered[key] = key end
local longer = {"a", "b"}
longer[4], longer[3] = "d", "c"

local lists = {
  [{}] = 0, [{1, 2, 3}] = 3, [{"a", "b", "c"}] = 3, [{"a", nil, "c"}] = 1, [{1, false, nil, 4}] = 2, [scattered] = 3, [longer] = 4,
  [setmetatable({"a"}, {__index = {"x", "y"}})] = 2, [setmetatable({1, nil, 3}, {__index = {1, 2}})] = 3,
}

local check = perilune.interpret(function(usual, other)
  local count = load("local n = 0 for index in ipairs((...)) do n = index end return n", expect.new_name())
  for _ = 1, 12 do expect.values(count(usual))(lists[usual]) end
  assert(not tier or perilune.tier(count) == tier)
  expect.values(count(other))(lists[other])
end)

for usual in pairs(lists) do
  for other in pairs(lists) do check(usual, other) end
end

-- Each function warms up within its array, so tier 2 checks the bounds before the loop. Then the keys go outside.
local function sum(list, first, last, shift)
  local total = 0
  for i = first, last do total = total + (list[i + shift] or 1000) end
  return total
end

local function sum_down(list, first, last)
  local total = 0
  for i = first, last, -1 do total = total + (list[i - 1] or 1000) end
  return total
end

local function fill(list, last, value)
  for i = 1, last do list[i] = value end
end

local function find(list, last, wanted)
  for i = 1, last do
    if list[i] == wanted then return i end
  end
end

-- The counter stops on equality only after wrapping, or not at all.
local function walk(list, i, last)
  local total = 0
  while true do
    total = total + list[i]
    if i == last then return total end
    i = i + 1
  end
end

local list, other = {1, 2, 3, 4, 5, 6, 7, 8}, {0, 0, 0, 0}
local function warm()
  for _ = 1, 12000 do
    assert(sum(list, 1, 8, 0) == 36 and sum_down(list, 9, 2) == 36 and find(list, 8, 5) == 5 and walk(list, 2, 5) == 14)
    fill(other, 4, 7)
  end
end

warm()
assert(sum(list, 1, 9, 0) == 1036)
assert(sum(list, 1, 8, 2) == 2033)
assert(sum(list, 1, 8, -2) == 2021)
assert(sum(list, math.maxinteger - 7, math.maxinteger, math.mininteger + 9) == 36)
assert(sum(list, math.maxinteger - 7, math.maxinteger, math.mininteger + 10) == 1035)
assert(sum_down(list, 9, 0) == 2036)
assert(find(list, math.maxinteger, 3) == 3 and find(list, 20, 9) == nil)
assert(not pcall(walk, list, 5, 2))
fill(other, 6, 9)
assert(#other == 6 and other[6] == 9)
warm()

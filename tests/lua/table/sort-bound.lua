-- An order function that decides each answer as late as it can drives any plain quicksort to quadratic time.
local expect = require "_expect"
local is = expect.values

local LENGTH = 3000
local ranks, list, ranked, suspect, comparisons = {}, {}, 0, nil, 0
for i = 1, LENGTH do list[i] = i end

table.sort(list, function(left, right)
  comparisons = comparisons + 1
  if not ranks[left] and not ranks[right] then
    ranked = ranked + 1
    ranks[left == suspect and left or right] = ranked
  end
  suspect = not ranks[left] and left or not ranks[right] and right or suspect
  return (ranks[left] or math.huge) < (ranks[right] or math.huge)
end)

assert(comparisons < 7 * LENGTH * math.log(LENGTH, 2), comparisons)
for i = 2, LENGTH do assert(ranks[list[i - 1]] < (ranks[list[i]] or math.huge)) end

-- The same ranks as plain data take the same route, and no element may be lost on it.
for i = 1, LENGTH do list[i] = ranks[i] or LENGTH end
table.sort(list, function(left, right) return left < right end)
for i = 1, LENGTH do is(list[i])(i) end

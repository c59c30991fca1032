-- A removed entry lets go of a key that is an object or a long string, and a traversal still goes on from it.
local makers = {
  function() return {} end,
  function(i) return function() return i end end,
  function(i) return ("k"):rep(100) .. i end,
  function() return coroutine.create(print) end,
}

local function fill(make, count)
  local set, keys = {}, {}
  for i = 1, count do
    keys[i] = make(i)
    set[keys[i]] = i
  end
  return set, keys
end

for index, make in ipairs(makers) do
  -- So many functions are all but sure to have some hash twice.
  local count = index == 2 and 40000 or 500
  local set, keys = fill(make, count)
  local seen, sum = 0, 0
  local key, value = next(set)
  while key do
    seen, sum = seen + 1, sum + value
    set[key] = nil
    next(set)
    key, value = next(set, key)
  end
  assert(seen == count and sum == count * (count + 1) // 2 and next(set) == nil)

  for i = count, 1, -1 do
    assert(set[keys[i]] == nil)
    set[keys[i]] = -i
  end
  for i = 1, count do assert(set[keys[i]] == -i) end

  seen = 0
  for held, number in pairs(set) do
    set[held] = nil
    set[held] = number
    seen = seen + 1
    assert(seen <= count)
  end
  assert(seen == count)
end

local set = fill(makers[3], 3)
set[makers[3](2)] = nil
assert(select(2, next(set, makers[3](2))) ~= 2)
assert(not pcall(next, set, {}))

-- Old keys that come back are found by the next traversal, however many removed entries follow them.
local queue = {}
for i = 1, 5000 do queue[i + 0.5] = true end
for i = 1, 4990 do
  queue[i + 0.5] = nil
  for _, old in ipairs { i // 2, i // 3 } do queue[old + 1.5] = old < i and old or queue[old + 1.5] end
  local first = next(queue)
  local found = 0
  for _ in next, queue do found = found + 1 if i % 500 ~= 0 then break end end
  assert(first and (i % 500 ~= 0 or found == 5002 - i))
  queue[i // 2 + 1.5], queue[i // 3 + 1.5] = nil, nil
  assert(queue[next(queue)] == true)
end

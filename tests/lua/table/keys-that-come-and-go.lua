local expect = require "_expect"

local function count(set)
  local size = 0
  for _ in pairs(set) do size = size + 1 end
  return size
end

-- A queue of each length keeps its items while its keys move on.
for _, length in ipairs { 1, 2, 5, 100 } do
  local queue, head = {}, 1
  for tail = 1, 3000 do
    queue[tail] = { tail }
    if tail - head == length then
      assert(queue[head][1] == head and queue[head - 1] == nil)
      queue[head], head = nil, head + 1
    end
  end
  expect.values(count(queue), queue[3000][1])(length, 3000)
end

-- A worklist gives each key once, also a key that comes back after the search for the first has passed it.
local keys, pending, taken = {}, {}, {}
for i = 1, 300 do
  keys[i] = i % 3 == 0 and {} or i % 3 == 1 and "key" .. i or i + 0.5
  pending[keys[i]] = i
end
for _ = 1, 2 do
  while next(pending) do
    local key, number = next(pending)
    assert(keys[number] == key)
    pending[key], taken[number] = nil, (taken[number] or 0) + 1
  end
  for i = 300, 1, -1 do
    pending[keys[i]] = i
    assert(count(pending) == 301 - i)
  end
end
for i = 1, 300 do assert(taken[i] == 2) end

-- A traversal that clears its keys goes on after a look at the first key.
local seen = 0
for key in next, pending do
  pending[key], seen = nil, seen + 1
  assert((next(pending) == nil) == (seen == 300))
end
expect.values(seen)(300)

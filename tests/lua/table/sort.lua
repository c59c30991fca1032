-- Sorting. The expected output is that of Lua 5.4.8, so it also holds the order in which equal elements end.
local expect = require "_expect"
local fails = expect.failure

math.randomseed(2)

local function check(list, before)
  local counts = {}
  for _, value in ipairs(list) do counts[value] = (counts[value] or 0) + 1 end
  table.sort(list, before)
  before = before or function(left, right) return left < right end
  for i, value in ipairs(list) do
    assert(i == 1 or not before(value, list[i - 1]))
    counts[value] = counts[value] > 1 and counts[value] - 1 or nil
  end
  assert(next(counts) == nil)
  return list
end

local function fill(length, make)
  local list = {}
  for i = 1, length do list[i] = make(i) end
  return list
end

local ranked = {__lt = function(left, right) return left.rank < right.rank end}
for _, make in ipairs {
  function() return math.random(-20, 20) end,
  function() return math.random(0) end,
  function(i) return -i end,
  function() return math.random() - 0.5 end,
  function(i) return i % 9 == 0 and math.random() * 50 or math.random(50) end,
  function() return ("common prefix\0"):sub(1, math.random(0, 14)) .. string.char(math.random(0, 255)):rep(math.random(0, 9)) end,
  function() return setmetatable({rank = math.random(30)}, ranked) end,
} do
  for _, length in ipairs {0, 1, 2, 3, 4, 7, 8, 9, 16, 17, 25, 100, 700} do
    check(fill(length, make))
    check(fill(length, make), function(left, right) return right < left end)
  end
end
check({3, 1, 2, 5, 4}, function(left, right) return expect.deeply(5000, math.ult, left, right) end)

local digest = expect.digest()
for _, length in ipairs {5, 12, 60, 500} do
  local list = check(fill(length, function(i) return i end), function(left, right) return left * 7 % 5 < right * 7 % 5 end)
  print(length, digest(table.unpack(list)))
end
print(table.unpack(check {1, 0.0, -0.0, 1.0, 0, -0.0, 0.0}))

fails("attempt to compare string with number", table.sort, {1, "x"})
fails("attempt to compare two table values", table.sort, {{}, {}})
fails("attempt to compare", table.sort, {1, 2, nil, 4})
fails("#2 to 'table.sort' (function expected, got table)", table.sort, {2, 1}, {})
fails("invalid order function for sorting", table.sort, {1, 2, 3, 4, 5}, function() return true end)
fails("invalid order function for sorting", table.sort, fill(30, function() return 1 end), function(left, right) return left <= right end)
fails("stop", table.sort, {1, 2, 3}, function() error("stop") end)
fails("attempt to yield across", coroutine.wrap(table.sort), {1, 2, 3}, coroutine.yield)

-- Whatever the order function answers or does to the table, the sort ends and stays within the length.
for round = 1, 40 do
  local list = fill(50, function(i) return i end)
  local ok, message = pcall(table.sort, list, function()
    if round % 2 == 0 then list[math.random(50)] = ({"wide", false})[math.random(3)] end
    return math.random(2) == 1
  end)
  assert(ok or message:find("invalid order function"), message)
  assert(list[0] == nil and list[51] == nil)
end

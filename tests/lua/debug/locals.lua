local expect = require "_expect"

local function listed(level)
  local found = {}
  for n = 1, math.huge do
    local name, value = debug.getlocal(level + 1, n)
    if not name then break end
    if name:sub(1, 1) ~= "(" then found[#found + 1] = name .. "=" .. tostring(value) end
  end
  return table.concat(found, " ")
end

-- A local is visible for all of its scope, though nothing reads it, and whether or not it is captured.
local function scopes(first, captured)
  local unread = first * 2
  do local ended = 0 end
  local _ = function() return captured end
  _ = nil
  for i = 5, 5 do
    local half = i / 2
    return (listed(1))
  end
end

local function replace(n, value) return (debug.setlocal(2, n, value)) end
local function changed(n, value)
  local plain, captured = 1, 2
  local function read() return captured end
  local name = replace(n, value)
  return name, plain, read()
end

local function extra(fixed, ...)
  local before = select(2, debug.getlocal(1, -2))
  replace(-1, "new")
  return before, debug.getlocal(1, -3), ...
end

local function pending(a) return (a + 1) + #replace(2, 100) end

for round = 1, 40 do
  expect.values(scopes(round, "c"))(("first=%d captured=c unread=%d _=nil i=5 half=2.5"):format(round, round * 2))
  local value = round < 30 and round or "text"
  expect.values(changed(3, value))("plain", value, 2)
  expect.values(changed(4, value))("captured", 1, value)
  expect.values(changed(50, value))(nil, 1, 2)
  expect.values(extra(0, "a", "b"))("b", nil, "new", "b")
  expect.values(pending(round))(100 + #"(temporary)")
end

-- A loop that is already hot sees the new value.
local function accumulate()
  local step, total = 1, 0
  for i = 1, 200 do
    if i == 101 then replace(1, 0.5) end
    total = total + step
  end
  return total
end
expect.values(accumulate())(150.0)

expect.values(debug.getlocal(scopes, 1), debug.getlocal(scopes, 2), debug.getlocal(scopes, 3), debug.getlocal(print, 1))("first", "captured", nil, nil)
expect.values(debug.getlocal(0, 2))("(C temporary)", 2)
expect.values(debug.getlocal(1, 0), debug.getlocal(1, -1), debug.getlocal(1, 1000))(nil, nil, nil)
expect.failure("level out of range", debug.getlocal, 100, 1)
expect.failure("level out of range", debug.setlocal, -1, 1, 0)
expect.failure("value expected", debug.setlocal, 1, 1)

local worker = coroutine.create(function(x) coroutine.yield() return x end)
coroutine.resume(worker, "old")
expect.values(debug.getlocal(worker, 1, 1))("x", "old")
expect.values(debug.setlocal(worker, 1, 1, "new"), coroutine.resume(worker))("x", true, "new")

local closed
local function closer(name) return setmetatable({}, { __close = function() closed = name end }) end
local function closeOther()
  local _ <close> = closer "first"
  replace(1, closer "second")
end
closeOther()
expect.values(closed)("second")

-- A loop over a table has no value to close.
local function closingValue()
  for _ in pairs { 1 } do return debug.getlocal(1, 4) end
end
expect.values(closingValue())("(for state)", nil)

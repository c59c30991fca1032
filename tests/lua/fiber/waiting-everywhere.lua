local fiber = require "fiber"

-- Each wait is a round trip through another fiber, and is counted so that a repeated or skipped one shows.
local requests, replies, served = fiber.channel(), fiber.channel(), 0
fiber.spawn(function()
  for boxed in requests.receive, requests do
    served = served + 1
    replies:send(boxed[1])
  end
end)
local function echo(value)
  requests:send { value }
  return (replies:receive())
end

local meta = {}
for _, name in ipairs { "index", "add", "concat", "len", "unm", "call", "band" } do
  meta["__" .. name] = function() return echo(name) end
end
for _, name in ipairs { "eq", "lt", "le" } do
  meta["__" .. name] = function() return echo(true) end
end
function meta.__newindex(t, key, value) rawset(t, key, echo(value)) end
function meta.__tostring() return echo("text") end
function meta.__close() echo() end
function meta.__pairs() return echo(next), { 5 } end
local function new() return setmetatable({}, meta) end
function package.preload.waiting(name) return echo(name) end

local cases = {
  { 1, function() return select(2, pcall(echo, 1)) == 1 end },
  { 1, function() return select(2, xpcall(error, echo, "e")) == "e" end },
  { 2, function()
    local step = coroutine.wrap(function(x) return echo(coroutine.yield(echo(x))) end)
    return step(1) == 1 and step(2) == 2
  end },
  { 7, function()
    local o = new()
    return o.x .. (o + 1) .. ("a" .. o) .. #o .. -o .. o() .. (o & 1) == "indexaddconcatlenunmcallband"
  end },
  { 3, function() return new() == new() and new() < new() and new() <= new() end },
  { 1, function() local o = new() o.x = 3 return o.x == 3 end },
  { 1, function() return tostring(new()) == "text" end },
  { 1, function() return string.format("<%s>", new()) == "<text>" end },
  { 1, function() local _ <close> = new() return true end },
  { 1, function() return not pcall(function() local _ <close> = new() error() end) end },
  { 1, function() for _, value in pairs(new()) do return value == 5 end end },
  { 4, function()
    local sum = 0
    for i in function(_, last) return echo(last < 3 and last + 1 or nil) end, nil, 0 do sum = sum + i end
    return sum == 6
  end },
  { 3, function() return ("abc"):gsub(".", function(c) return echo(c:upper()) end) == "ABC" end },
  { 1, function() package.loaded.waiting = nil return require "waiting" == "waiting" end },
  { 2, function()
    local parts = { "return 4" }
    return load(function() return echo(table.remove(parts)) end)() == 4
  end },
}

for _ = 1, 30 do
  for index, case in ipairs(cases) do
    local before = served
    assert(case[2](), index)
    assert(served - before == case[1], index)
  end

  local list, comparisons, before = { 5, 3, 8, 1, 9, 2, 7 }, 0, served
  table.sort(list, function(a, b)
    comparisons = comparisons + 1
    return echo(a < b)
  end)
  assert(table.concat(list) == "1235789" and served - before == comparisons)
end

-- A coroutine that waits looks as if it were running, so nobody else can resume it.
local gate = fiber.channel()
local parked = coroutine.create(gate.receive)
local owner = fiber.spawn(coroutine.resume, parked, gate)
fiber.yield()
assert(select(2, coroutine.resume(parked)):find("non%-suspended"))
assert(not pcall(coroutine.close, parked))
gate:send("through")
assert(select(3, owner:join()) == "through")
requests:close()

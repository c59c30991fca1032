local expect = require "_expect"

expect.values(collectgarbage "incremental" ~= nil, collectgarbage "generational", collectgarbage "incremental")(true, "incremental", "generational")
collectgarbage("incremental", 160, 400)
expect.values(collectgarbage("setpause", 200), collectgarbage("setstepmul", 100))(160, 400)
expect.values(collectgarbage(), collectgarbage "collect", collectgarbage "stop", collectgarbage "isrunning")(0, 0, 0, false)
expect.values(collectgarbage("step", 100000), collectgarbage "isrunning", collectgarbage "restart", collectgarbage "isrunning")(true, false, 0, true)
expect.failure("invalid option 'sweep'", collectgarbage, "sweep")
expect.failure("number expected", collectgarbage, "step", {})

local weak = setmetatable({}, { __mode = "v" })
for _, size in ipairs { 0, 1 } do
  weak[1] = {}
  repeat until collectgarbage("step", size) and not weak[1]
end

-- The least of several readings, since the compiler may allocate between a pass and the count.
local function live()
  local least = math.huge
  for _ = 1, 4 do
    collectgarbage()
    least = math.min(least, collectgarbage "count" * 1024)
  end
  return least
end
expect.values(math.type(collectgarbage "count"))("float")

-- Each kind of object counts while it is held, within wide bounds, and not afterwards.
local function weigh(least, most, build)
  local before, held = live(), {}
  for i = 1, 200 do held[i] = build(i) end
  local each = (live() - before) / 200
  assert(each >= least and each <= most, each)
  held = nil
  assert(live() - before < 8192)
end
weigh(10000, 11000, function(i) return ("x"):rep(10000) .. i end)
weigh(8000, 20000, function() return { ("x"):rep(1000):byte(1, -1) } end)
weigh(10000, 11000, function(i) return { [("key!"):rep(2500) .. i] = true } end)
weigh(50, 300, function(i) return function() return i end end)
weigh(3000, 100000, function(i) return load(("x = x + %d "):format(i):rep(250)) end)
weigh(3000, 40000, function()
  local worker = coroutine.wrap(expect.deeply)
  worker(100, coroutine.yield)
  return worker
end)

-- A removed key does not count, and neither does a stack that was deep once.
local before, index = live(), {}
index[("k"):rep(1000000)] = true
index[next(index)] = nil
expect.deeply(50000, type, nil)
assert(live() - before < 100000)

-- Garbage counts until a pass, which comes by itself unless the collector is stopped.
collectgarbage "stop"
for i = 1, 1000 do index.last = ("x"):rep(10000) .. i end
assert(collectgarbage "count" * 1024 > before + 9000000)
collectgarbage "restart"
repeat index.last = {} until collectgarbage "count" * 1024 < before + 1000000

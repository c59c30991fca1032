local fiber = require "fiber"

-- join gives what pcall would, as often as it is asked.
local sum = fiber.spawn(function(a, b, ...) return a + b, nil, select("#", ...) end, 1, 2, nil, nil)
for _ = 1, 2 do
  local results = table.pack(sum:join())
  assert(results.n == 4 and results[1] == true and results[2] == 3 and results[3] == nil and results[4] == 2)
end

local problem = {}
local ok, err = fiber.spawn(error, problem):join()
assert(ok == false and err == problem)
assert(select("#", fiber.spawn(function() error(nil) end):join()) == 2)
assert(select("#", fiber.spawn(table.unpack, {}, 1, 500):join()) == 501)

-- A new fiber starts when its parent waits, and fibers take turns in order.
local log = {}
local function worker(name)
  for i = 1, 3 do
    log[#log + 1] = name .. i
    fiber.yield()
  end
end
local a, b = fiber.spawn(worker, "a"), fiber.spawn(worker, "b")
assert(#log == 0)
a:join()
b:join()
assert(table.concat(log, " ") == "a1 b1 a2 b2 a3 b3")

-- Several fibers can join one.
local slow = fiber.spawn(function() fiber.yield() fiber.yield() return "done" end)
local first, second = fiber.spawn(slow.join, slow), fiber.spawn(slow.join, slow)
assert(select(3, first:join()) == "done" and select(3, second:join()) == "done")

-- An error closes the fiber's variables, and a handler's error replaces it.
ok, err = fiber.spawn(function()
  local _ <close> = setmetatable({}, { __close = function(_, cause) fiber.yield() error(cause .. " again", 0) end })
  error("failed", 0)
end):join()
assert(not ok and err == "failed again")

-- A fiber is a main thread: it is no coroutine.
assert(select(3, fiber.spawn(coroutine.running):join()) == true)
assert(select(2, fiber.spawn(coroutine.yield):join()):find("outside a coroutine"))

local selfish
selfish = fiber.spawn(function() selfish:join() end)
assert(select(2, selfish:join()):find("cannot join itself"))
assert(select(2, pcall(fiber.spawn, 1)):find("function expected, got number"))
assert(select(2, pcall(sum.join, {})):find("fiber expected, got table"))
assert(select(2, pcall(fiber.sleep, 0 / 0)):find("NaN"))
assert(tostring(sum):find("^fiber: "))

local before = fiber.now()
fiber.sleep(0.002)
assert(fiber.now() - before > 0.0019)

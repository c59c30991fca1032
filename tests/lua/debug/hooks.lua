local expect = require "_expect"

-- Runs a chunk in a coroutine, and lists what its hook hears.
local function trace(mask, source, ...)
  local heard, worker = {}, coroutine.create(assert(load(source)))
  debug.sethook(worker, function(event, line)
    heard[#heard + 1] = line or event .. ":" .. (debug.getinfo(2, "n").name or "?")
  end, mask)
  repeat assert(coroutine.resume(worker, ...)) until coroutine.status(worker) == "dead"
  return table.concat(heard, " ")
end

local function leaf() return 1 end
local function branch() return leaf() + 1 end
local function relay() return branch() end

-- Later rounds run functions that have been compiled and inlined.
for _ = 1, 3 do
  expect.values(trace("l", "local x = 1\nif x > 1 then\nx = 2\nelse\nx = 3\nend"))("1 2 5 6")
  expect.values(trace("l", "for i = 1, 2 do\nlocal y = i\nend"))("1 2 1 2 1 3")
  expect.values(trace("l", "for _ = 1, 3 do end"))("1 1 1")
  expect.values(trace("l", "local function f()\nreturn 1\nend\nlocal a = f() + f()\nreturn a"))("3 4 2 2 5")
  expect.values(trace("cr", "local f = ... f()", relay))("call:? call:f tail call:? call:leaf return:leaf return:? return:?")
  expect.values(trace("cr", "for _ in pairs { 1 } do end"))
    ("call:? call:pairs return:pairs call:for iterator return:for iterator call:for iterator return:for iterator return:?")
  expect.values(trace("cr", "pcall(error) coroutine.yield()"))("call:? call:pcall call:? return:pcall call:yield return:yield return:?")
  expect.values(trace("c", "table.sort({ 2, 1 }, ...)", function(a, b) return a < b end))("call:? call:sort call:?")
  expect.values(trace("rl", "local a <close> = ...\nlocal b <close> = ...\nreturn ...", setmetatable({}, { __close = type })))
    ("1 2 3 return:close return:close return:?")
  for _ = 1, 30 do relay() end
end

-- Arguments and results can be read, and a Lua function's changed.
local transferred = {}
local function echo(a, b) return b, a, "third" end
debug.sethook(function(event)
  local info = debug.getinfo(2, "fr")
  if info.func ~= echo and info.func ~= select then return end
  for n = info.ftransfer, info.ftransfer + info.ntransfer - 1 do
    transferred[#transferred + 1] = (({ debug.getlocal(2, n) })[2])
  end
  if event == "return" and info.func == echo then debug.setlocal(2, info.ftransfer + 2, "changed") end
end, "cr")
local third, last = select(3, echo("a", "b"))
debug.sethook()
expect.values(third, last, table.concat(transferred, " "))("changed", nil, "a b b a third 3 b a changed changed")

-- A count hook fires in proportion to the work, in a loop that was compiled before.
local function spin(n) for _ = 1, n do end end
for _ = 1, 20 do spin(100) end
local ticks = 0
local function tick() ticks = ticks + 1 end
debug.sethook(tick, "", 100)
spin(10000)
local hook, mask, period = debug.gethook()
debug.sethook()
expect.values(ticks, hook, mask, period, debug.gethook())(100, tick, "", 100, nil)

-- A hook is not hooked, and is on again after it has failed.
local calls = 0
local function failing() calls = calls + 1 leaf() error("stop", 0) end
local outcomes = table.pack(coroutine.wrap(function()
  debug.sethook(failing, "", 500)
  local _, first = pcall(spin, math.maxinteger)
  local _, second = pcall(spin, math.maxinteger)
  debug.sethook()
  return first, second
end)())
expect.values(outcomes[1], outcomes[2], calls)("stop", "stop", 2)

expect.failure("attempt to yield across a C-call boundary", coroutine.wrap(function()
  debug.sethook(function() coroutine.yield() end, "l")
  return 1
end))

-- A hook that is set far below takes effect in the callers, and only in its own coroutine.
local lines = {}
local function switchOn(isLast) if isLast then debug.sethook(function(_, line) lines[#lines + 1] = line end, "l") end end
local inner = coroutine.wrap(function()
  while true do coroutine.yield() end
end)
local function caller(isLast)
  switchOn(isLast)
  inner()
  debug.sethook()
end
for i = 1, 40 do caller(i == 40) end
expect.values(table.unpack(lines))(84, 85)

-- A hook may replace itself.
local events = {}
debug.sethook(function(event)
  events[1] = event .. " " .. debug.getinfo(1, "n").namewhat
  debug.sethook(function(nextEvent, line)
    events[2] = nextEvent .. " " .. line
    debug.sethook()
  end, "l")
end, "c")
leaf()
expect.values(table.unpack(events))("call hook", "line 13")

expect.failure("string expected", debug.sethook, print)
expect.failure("function expected", debug.sethook, 1, "l")

local fiber = require "fiber"
local never = fiber.channel()
local log = {}
local function guard(name, action)
  return setmetatable({}, { __close = function(_, err)
    if action then action() end
    log[#log + 1] = name .. ":" .. tostring(err)
  end })
end
local function logged(expected)
  assert(table.concat(log, " ") == expected, table.concat(log, " "))
  log = {}
end

-- Nothing catches a cancellation, and every coroutine of the chain is closed, innermost first.
local inner
local victim = fiber.spawn(function()
  local _ <close> = guard("root")
  pcall(function()
    local _ <close> = guard("pcall")
    inner = coroutine.create(function()
      local _ <close> = guard("coroutine")
      xpcall(table.sort, function() log[#log + 1] = "handler" end, { 1, 2 }, function() never:receive() end)
      log[#log + 1] = "after xpcall"
    end)
    coroutine.resume(inner)
    log[#log + 1] = "after resume"
  end)
  log[#log + 1] = "after pcall"
end)
fiber.yield()
victim:cancel()
logged("coroutine:cancelled pcall:cancelled root:cancelled")
assert(coroutine.status(inner) == "dead")
local ok, err = victim:join()
assert(ok == false and err == "cancelled")
assert(not fiber.select({ { send = never, value = 1 } }, 0), "the receive was withdrawn")

-- A handler may wait, use pcall and fail. A second cancellation does not disturb it.
local gate = fiber.channel()
victim = fiber.spawn(function()
  local _ <close> = guard("last")
  local _ <close> = guard("fails", function() error("broken", 0) end)
  local _ <close> = guard("waits", function() assert(not pcall(error)) gate:receive() end)
  fiber.sleep(1e9)
end)
fiber.yield()
victim:cancel()
victim:cancel()
logged("")
gate:send(true)
assert(select(2, victim:join()) == "broken")
logged("waits:cancelled last:broken")

-- Before the start, after the end, and by the fiber itself.
victim = fiber.spawn(function() log[#log + 1] = "started" end)
victim:cancel()
assert(select(2, victim:join()) == "cancelled")
victim = fiber.spawn(function() return 1 end)
victim:join()
victim:cancel()
assert(victim:join())
victim = fiber.spawn(function()
  local _ <close> = guard("self")
  pcall(victim.cancel, victim)
  log[#log + 1] = "went on"
end)
assert(select(2, victim:join()) == "cancelled")
logged("self:cancelled")

-- A value that a channel has handed over is not lost: its receiver stops at the next wait.
victim = fiber.spawn(function()
  while true do log[#log + 1] = gate:receive() end
end)
fiber.yield()
gate:send("kept")
victim:cancel()
logged("kept")
assert(select(2, victim:join()) == "cancelled")

-- Cancelling a joiner leaves the fiber that it joins alone.
local target = fiber.spawn(gate.receive, gate)
victim = fiber.spawn(target.join, target)
fiber.yield()
victim:cancel()
gate:send(7)
assert(select(2, target:join()) == 7)

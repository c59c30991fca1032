-- A discrete-event simulation in which each ship is a coroutine that waits for time to pass and for scarce resources.
local support = require "support"

local function Simulation()
  local self, calendar, pending = {now = 0}, {}, 0

  function self.wake(process, delay)
    local due = self.now + delay
    calendar[due] = calendar[due] or {}
    table.insert(calendar[due], process)
    pending = pending + 1
  end

  function self.wait(delay)
    self.wake((coroutine.running()), delay)
    coroutine.yield()
  end

  function self.run()
    while pending > 0 do
      for _, process in ipairs(calendar[self.now] or {}) do
        pending = pending - 1
        assert(coroutine.resume(process))
      end
      calendar[self.now] = nil
      self.now = self.now + 1
    end
  end

  return self
end

local function Resource(simulation, free)
  local self, line = {}, {}

  function self.use(work)
    if free > 0 then
      free = free - 1
    else
      table.insert(line, (coroutine.running()))
      coroutine.yield()
    end
    work()
    if #line > 0 then simulation.wake(table.remove(line, 1), 0) else free = free + 1 end
  end

  return self
end

local function run()
  local random, simulation = support.random(89), Simulation()
  local berths, cranes = Resource(simulation, 40), Resource(simulation, 25)
  local waited = 0
  local function ship()
    for _ = 1, 100 do
      simulation.wait(random(300))
      local arrival = simulation.now
      berths.use(function()
        waited = waited + simulation.now - arrival
        for _ = 1, random(8) do
          cranes.use(function() simulation.wait(random(4)) end)
        end
      end)
    end
  end
  for _ = 1, 500 do simulation.wake(coroutine.create(ship), random(50)) end
  simulation.run()
  return string.format("%d %d", simulation.now, waited)
end

return {expected = "23995 2665263", run = run}

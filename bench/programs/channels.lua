-- Fibers and channels: a pool of workers between buffered channels, and a token passed round a ring of rendezvous.
-- Other engines use a scheduler written in Lua on coroutines, as their users would.
local fiber = require "fibers"
local support = require "support"

local function pool(job_count, worker_count)
  local jobs, results = fiber.channel(32), fiber.channel(8)
  fiber.spawn(function()
    local random = support.random(11)
    for id = 1, job_count do jobs:send({id = id, amount = random(1000)}) end
    jobs:close()
  end)

  local working = worker_count
  for _ = 1, worker_count do
    fiber.spawn(function()
      for job in jobs.receive, jobs do results:send(job.id * job.amount % 9973) end
      working = working - 1
      if working == 0 then results:close() end
    end)
  end

  return select(2, fiber.spawn(function()
    local sum = 0
    for result in results.receive, results do sum = sum + result end
    return sum
  end):join())
end

local function ring(length, laps)
  local first = fiber.channel()
  local last = first
  for place = 1, length do
    local input, output = last, fiber.channel()
    last = output
    fiber.spawn(function()
      for token in input.receive, input do output:send(support.mix(token, place)) end
      output:close()
    end)
  end

  return select(2, fiber.spawn(function()
    local token = 1
    for _ = 1, laps do
      first:send(token)
      token = last:receive()
    end
    first:close()
    last:receive()
    return token
  end):join())
end

local function run()
  return support.mix(pool(100000, 16), ring(500, 300))
end

return {expected = 859937217, run = run}

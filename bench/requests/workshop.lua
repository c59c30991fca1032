-- Simulates a day in a repair shop. Each job is a coroutine that waits for time and for benches, and generators feed them in.
local function arrivals(seed, count)
  return coroutine.wrap(function()
    local time = 0
    for id = 1, count do
      seed = seed * 48271 % 2147483647
      time = time + seed % 7
      coroutine.yield { id = id, arrives = time, effort = seed // 7 % 9 + 1, urgent = seed % 5 == 0 }
    end
  end)
end

local function worth_doing(jobs)
  return coroutine.wrap(function()
    for job in jobs do
      if job.urgent or job.effort < 9 then coroutine.yield(job) end
    end
  end)
end

local function schedule(shop, time, process)
  local agenda = shop.agenda
  local place = #agenda + 1
  while place > 1 and agenda[place - 1].time <= time do place = place - 1 end
  table.insert(agenda, place, { time = time, process = process })
end

local function sleep(duration) return coroutine.yield("sleep", duration) end

local function use(shop, bench, duration)
  if bench.free > 0 then bench.free = bench.free - 1 else coroutine.yield("queue", bench) end
  sleep(duration)
  local waiting = table.remove(bench.queue, 1)
  if waiting then schedule(shop, shop.now, waiting) else bench.free = bench.free + 1 end
end

local function repair(shop, job)
  use(shop, shop.counter, 1)
  repeat
    use(shop, shop.bench, job.effort)
    use(shop, shop.test, 2)
    job.effort = job.effort // 3
  until job.effort <= 1
  shop.waited = shop.waited + (shop.now - job.arrives) * (job.urgent and 3 or 1)
end

local function open(shop, jobs)
  for job in jobs do
    sleep(job.arrives - shop.now)
    schedule(shop, shop.now, coroutine.create(function() repair(shop, job) end))
  end
end

return function(request)
  local shop = {
    now = 0, waited = 0, agenda = {},
    counter = { free = 1, queue = {} }, bench = { free = 2, queue = {} }, test = { free = 1, queue = {} },
  }
  schedule(shop, 0, coroutine.create(function() open(shop, worth_doing(arrivals(request + 1, 18))) end))
  while #shop.agenda > 0 do
    local event = table.remove(shop.agenda)
    shop.now = event.time
    local ok, wish, detail = coroutine.resume(event.process)
    assert(ok, wish)
    if wish == "sleep" then
      schedule(shop, shop.now + detail, event.process)
    elseif wish == "queue" then
      table.insert(detail.queue, event.process)
    end
  end
  return shop.waited * 1000 + shop.now
end

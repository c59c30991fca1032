-- Three fibers count primes. Each waits in the middle of its hot loop, and none holds a thread while it does.
local fiber = require "fiber"
local perilune = require "perilune"

local function is_prime(number)
  for divisor = 2, math.floor(math.sqrt(number)) do
    if number % divisor == 0 then return false end
  end
  return true
end

local results = fiber.channel()

for _, limit in ipairs {100000, 200000, 400000} do
  fiber.spawn(function()
    local count = 0
    for number = 2, limit do
      if is_prime(number) then count = count + 1 end
      if number % 50000 == 0 then fiber.sleep(0.01) end
    end
    results:send(("%d primes up to %d"):format(count, limit))
  end)
end

for _ = 1, 3 do print((results:receive())) end

local tier = perilune.tier(is_prime)
print(tier == 0 and "is_prime is interpreted" or "is_prime runs as machine code, in tier " .. tier)

-- Lazy sequences, composition and memoization, all made of closures.
local support = require "support"

local function range(first, last)
  local at = first - 1
  return function()
    if at < last then
      at = at + 1
      return at
    end
  end
end

local function map(source, change)
  return function()
    local value = source()
    if value ~= nil then return change(value) end
  end
end

local function filter(source, wanted)
  return function()
    for value in source do
      if wanted(value) then return value end
    end
  end
end

local function fold(source, total, combine)
  for value in source do total = combine(total, value) end
  return total
end

local function compose(outer, inner)
  return function(value) return outer(inner(value)) end
end

local function plus(amount) return function(value) return value + amount end end
local function times(factor) return function(value) return value * factor end end

local function memoize(compute)
  local known = {}
  return function(key)
    if known[key] == nil then known[key] = compute(key) end
    return known[key]
  end
end

local function run()
  local divisor_count = memoize(function(n)
    return fold(filter(range(1, n), function(d) return n % d == 0 end), 0, function(count) return count + 1 end)
  end)
  return fold(range(1, 60000), 0, function(sum, row)
    local values = map(range(row, row + 19), compose(plus(row % 7), times(3)))
    local chosen = filter(values, function(value) return value % 4 ~= row % 4 end)
    return support.mix(sum, fold(chosen, 0, function(total, value) return total + divisor_count(value % 500 + 1) end))
  end)
end

return {expected = 446391867, run = run}

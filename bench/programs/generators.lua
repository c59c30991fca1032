-- Coroutines as iterators: a recursive tree walk feeding a pipeline of stages, and many short-lived generators.
local support = require "support"
local wrap, yield = coroutine.wrap, coroutine.yield

local function grow(random, depth)
  local node = {weight = random(1000), children = {}}
  for i = 1, depth > 0 and 1 + random(3) or 0 do node.children[i] = grow(random, depth - 1) end
  return node
end

local function walk(root)
  local function visit(node, depth)
    yield(node, depth)
    for _, child in ipairs(node.children) do visit(child, depth + 1) end
  end
  return wrap(function() visit(root, 0) end)
end

local function digits(number)
  return wrap(function()
    while number > 0 do
      yield(number % 10)
      number = math.floor(number / 10)
    end
  end)
end

local function scores(nodes)
  return wrap(function()
    for node, depth in nodes do
      if depth % 3 == 0 then
        for digit in digits(node.weight) do yield(digit) end
      else
        yield(node.weight + depth)
      end
    end
  end)
end

local function running_sums(values, width)
  return wrap(function()
    local window, total, at = {}, 0, 0
    for value in values do
      at = at % width + 1
      total, window[at] = total + value - (window[at] or 0), value
      yield(total)
    end
  end)
end

local tree = grow(support.random(83), 8)

local function run()
  local sum = 0
  for width = 1, 40 do
    for value in running_sums(scores(walk(tree)), width) do sum = support.mix(sum, value) end
  end
  return sum
end

return {expected = 355147409, run = run}

-- Shortest routes over a graph of objects, with a binary heap and tables keyed by node.
local support = require "support"
local TOWNS, TRIPS = 8000, 11

local Heap = {}
Heap.__index = Heap

function Heap.new(before)
  return setmetatable({items = {}, count = 0, before = before}, Heap)
end

function Heap:push(item)
  local items, index = self.items, self.count + 1
  self.count = index
  while index > 1 do
    local parent = math.floor(index / 2)
    if not self.before(item, items[parent]) then break end
    items[index], index = items[parent], parent
  end
  items[index] = item
end

function Heap:pop()
  local items, count = self.items, self.count - 1
  local top, last = items[1], items[count + 1]
  items[count + 1], self.count = nil, count
  local index, child = 1, 2
  while child <= count do
    if child < count and self.before(items[child + 1], items[child]) then child = child + 1 end
    if not self.before(items[child], last) then break end
    items[index], index, child = items[child], child, child * 2
  end
  if count > 0 then items[index] = last end
  return top
end

local function build(random)
  local towns = {}
  for id = 1, TOWNS do towns[id] = {id = id, roads = {}} end
  for id, town in ipairs(towns) do
    for _, other in ipairs {towns[id % TOWNS + 1], towns[random(TOWNS)]} do
      local length = random(90) + 10
      table.insert(town.roads, {to = other, length = length})
      table.insert(other.roads, {to = town, length = length})
    end
  end
  return towns
end

local function farthest(start)
  local best, longest = {[start] = 0}, 0
  local frontier = Heap.new(function(a, b) return a.cost < b.cost end)
  frontier:push {town = start, cost = 0}
  while frontier.count > 0 do
    local visit = frontier:pop()
    if visit.cost == best[visit.town] then
      longest = visit.cost
      for _, road in ipairs(visit.town.roads) do
        local cost = visit.cost + road.length
        if cost < (best[road.to] or math.huge) then
          best[road.to] = cost
          frontier:push {town = road.to, cost = cost}
        end
      end
    end
  end
  return longest
end

local function run()
  local random = support.random(17)
  local towns, sum = build(random), 0
  for _ = 1, TRIPS do sum = support.mix(sum, farthest(towns[random(TOWNS)])) end
  return sum
end

return {expected = 574050508, run = run}

-- Grows a cave with a cellular automaton and floods it through a queue, all in globals, on a 0-based grid.
local support = require "support"

SIZE = 200
DIRECTIONS = {{0, 1}, {1, 0}, {0, -1}, {-1, 0}}

function isRock(x, y)
  return x < 0 or y < 0 or x >= SIZE or y >= SIZE or cave[y][x] == "#"
end

function makeGrid(cell)
  local grid = {}
  for y = 0, SIZE - 1 do
    grid[y] = {}
    for x = 0, SIZE - 1 do grid[y][x] = cell(x, y) end
  end
  return grid
end

function erode(x, y)
  rocks = 0
  for dy = -1, 1 do
    for dx = -1, 1 do
      if isRock(x + dx, y + dy) then rocks = rocks + 1 end
    end
  end
  return rocks >= 5 and "#" or "."
end

function enqueue(item)
  queue.last = queue.last + 1
  queue[queue.last] = item
end

function dequeue()
  local item = queue[queue.first]
  queue[queue.first] = nil
  queue.first = queue.first + 1
  return item
end

function flood(startX, startY)
  queue = {first = 0, last = -1}
  depth = makeGrid(function() return false end)
  enqueue({startX, startY, 0})
  local deepest = 0
  while queue.first <= queue.last do
    local cell = dequeue()
    deepest = cell[3]
    for _, direction in pairs(DIRECTIONS) do
      local x, y = cell[1] + direction[1], cell[2] + direction[2]
      if not isRock(x, y) and not depth[y][x] then
        depth[y][x] = deepest + 1
        enqueue({x, y, deepest + 1})
      end
    end
  end
  return deepest
end

local function run()
  local random = support.random(71)
  cave = makeGrid(function() return random(100) <= 42 and "#" or "." end)
  for _ = 1, 3 do cave = makeGrid(erode) end
  local sum = 0
  for _ = 1, 9 do sum = support.mix(sum, flood(random(SIZE) - 1, random(SIZE) - 1)) end
  return sum
end

return {expected = 812523209, run = run}

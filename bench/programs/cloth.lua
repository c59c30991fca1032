-- A hanging cloth: float fields of linked objects, updated in place.
local sqrt = math.sqrt
local COLUMNS, ROWS, FRAMES = 40, 30, 160

local function weave()
  local points, threads = {}, {}
  for row = 1, ROWS do
    for column = 1, COLUMNS do
      local point = {x = column, y = row, old_x = column, old_y = row, pinned = row == 1 and column % 3 == 1}
      if column > 1 then table.insert(threads, {from = points[#points], to = point, rest = 1}) end
      if row > 1 then table.insert(threads, {from = points[#points - COLUMNS + 1], to = point, rest = 1}) end
      table.insert(points, point)
    end
  end
  return points, threads
end

local function fall(point, wind)
  local x, y = point.x, point.y
  point.x = x + (x - point.old_x) * 0.98 + wind
  point.y = y + (y - point.old_y) * 0.98 + 0.002
  point.old_x, point.old_y = x, y
end

local function tighten(thread)
  local from, to = thread.from, thread.to
  local dx, dy = to.x - from.x, to.y - from.y
  local length = sqrt(dx * dx + dy * dy)
  local pull = (length - thread.rest) / length * 0.5
  if not from.pinned then from.x, from.y = from.x + dx * pull, from.y + dy * pull end
  if not to.pinned then to.x, to.y = to.x - dx * pull, to.y - dy * pull end
end

local function run()
  local points, threads = weave()
  for frame = 1, FRAMES do
    local wind = (frame % 40 - 15) * 0.0001
    for _, point in ipairs(points) do
      if not point.pinned then fall(point, wind) end
    end
    for _ = 1, 4 do
      for _, thread in ipairs(threads) do tighten(thread) end
    end
  end
  local corner = points[#points]
  return ("%.5f %.5f"):format(corner.x, corner.y)
end

return {expected = "41.30903 30.17469", run = run}

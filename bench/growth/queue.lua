-- Moves a queue along an array. Its backlog grows with the size.
local size = 100000 * tonumber((...))

return {expected = size, run = function()
  local queue, first, served = {}, 1, 0
  for last = 1, size do
    queue[last] = last
    if last - first >= size / 10 then
      served, queue[first] = queue[first], nil
      first = first + 1
    end
  end
  return served + size / 10
end}

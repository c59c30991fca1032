-- Fills a list and empties it from the end with table.remove.
local size = 200000 * tonumber((...))

return {expected = size, run = function()
  local list, removed = {}, 0
  for i = 1, size do list[i] = i end
  while table.remove(list) do removed = removed + 1 end
  return removed
end}

-- Walks a table of list items, sparse integers and strings with explicit calls of next.
local size = 30000 * tonumber((...))
local mixed = {}
for i = 1, size do mixed[i], mixed[-7 * i], mixed["key" .. i] = true, true, true end

return {expected = size * 3, run = function()
  local count, key = 0, next(mixed)
  while key ~= nil do count, key = count + 1, next(mixed, key) end
  return count
end}

-- Appends with table.insert.
local size = 200000 * tonumber((...))

return {expected = size, run = function()
  local list = {}
  for i = 1, size do table.insert(list, i) end
  return list[size]
end}

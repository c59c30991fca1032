-- Takes the length of a list at each step while it grows and shrinks.
local size = 200000 * tonumber((...))

return {expected = size, run = function()
  local list, removed = {}, 0
  for i = 1, size do list[#list + 1] = i end
  while #list > 0 do list[#list], removed = nil, removed + 1 end
  return removed
end}

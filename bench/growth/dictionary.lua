-- Adds, finds and removes string keys.
local size = 50000 * tonumber((...))
local keys = {}
for i = 1, size do keys[i] = "key" .. i end

return {expected = size, run = function()
  local dictionary, found = {}, 0
  for i = 1, size do dictionary[keys[i]] = i end
  for i = 1, size do
    if dictionary[keys[i]] == i then found = found + 1 end
    dictionary[keys[i]] = nil
  end
  return found
end}

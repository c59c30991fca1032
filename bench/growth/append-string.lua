-- Builds a string with the concatenation operator.
local size = 10000 * tonumber((...))

return {expected = size, run = function()
  local text = ""
  for _ = 1, size do text = text .. "x" end
  return #text
end}

-- Suggests corrections by edit distance: string.byte, math.min and 0-based rows.
local support = require "support"

local function distance(a, b)
  local previous, current = {}, {}
  for j = 0, #b do previous[j] = j end
  for i = 1, #a do
    current[0] = i
    local letter = a:byte(i)
    for j = 1, #b do
      local cost = letter == b:byte(j) and 0 or 1
      current[j] = math.min(previous[j] + 1, current[j - 1] + 1, previous[j - 1] + cost)
    end
    previous, current = current, previous
  end
  return previous[#b]
end

local function run()
  local random = support.random(3)
  local dictionary = {}
  for i = 1, 700 do dictionary[i] = support.word(random) end
  local sum = 0
  for _ = 1, 60 do
    local typed = support.word(random):sub(2) .. "e"
    local best, best_distance = nil, math.huge
    for index, word in ipairs(dictionary) do
      local d = distance(typed, word)
      if d < best_distance then best, best_distance = index, d end
    end
    sum = support.mix(sum, best * 10 + best_distance)
  end
  return sum
end

return {expected = 223143780, run = run}

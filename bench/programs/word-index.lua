-- A search index: large dictionaries with string keys, sets, pairs and deletion.
local support = require "support"
local words = support.words(support.random(59), 200000, 20000)

local function count(set)
  local size = 0
  for _ in pairs(set) do size = size + 1 end
  return size
end

local function run()
  local pages_of, bigrams = {}, {}
  for position, word in ipairs(words) do
    local pages = pages_of[word]
    if not pages then
      pages = {}
      pages_of[word] = pages
    end
    pages[math.floor(position / 200)] = true
    local bigram = word .. " " .. (words[position + 1] or "")
    bigrams[bigram] = (bigrams[bigram] or 0) + 1
  end

  for bigram, times in pairs(bigrams) do
    if times == 1 then bigrams[bigram] = nil end
  end

  local hits = 0
  for query = 1, 20000 do
    local other = pages_of[words[query * 7]]
    for page in pairs(pages_of[words[query]]) do
      if other[page] then hits = hits + 1 end
    end
  end
  return string.format("%d %d %d", count(pages_of), count(bigrams), hits)
end

return {expected = "10054 3829 143645", run = run}

-- Inputs and checksums for the benchmark programs. All arithmetic stays below 2^53, so engines without integers agree.
local support = {}

-- Returns a function that gives a whole number from 1 to its argument. math.random differs between engines.
function support.random(seed)
  return function(limit)
    seed = seed * 48271 % 2147483647
    return seed % limit + 1
  end
end

function support.mix(sum, number)
  return (sum * 31 + number) % 1000000007
end

-- Samples about a thousand bytes, so that checking a long text costs little beside making it.
function support.digest(text)
  local sum = #text
  for position = 1, #text, math.floor(#text / 1000) + 1 do
    sum = (sum * 31 + text:byte(position)) % 1000000007
  end
  return sum
end

local syllables = {"an", "bel", "cor", "da", "eth", "fin", "go", "hu", "is", "ka", "lum", "mer", "no", "or", "pri", "ta", "un", "ve"}

function support.word(random)
  local word = ""
  for _ = 0, random(3) do word = word .. syllables[random(#syllables)] end
  return word
end

-- Returns a list of words in which a few are common and most are rare, as in prose.
function support.words(random, count, vocabulary_size)
  local vocabulary, words = {}, {}
  for index = 1, vocabulary_size do vocabulary[index] = support.word(random) end
  for index = 1, count do words[index] = vocabulary[random(random(vocabulary_size))] end
  return words
end

return support

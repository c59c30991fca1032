-- Dictionary compression and a printable encoding, a character at a time: sub, byte, char and short string keys.
local support = require "support"
local text = table.concat(support.words(support.random(53), 110000, 2000), " ")

local CODES = 90 * 90

local function compress(input)
  local known, count = {}, 256
  for byte = 0, 255 do known[string.char(byte)] = byte end
  local output, phrase = {}, ""
  local function flush()
    local code = known[phrase]
    output[#output + 1] = string.char(33 + math.floor(code / 90), 33 + code % 90)
  end
  for i = 1, #input do
    local letter = input:sub(i, i)
    local longer = phrase .. letter
    if known[longer] then
      phrase = longer
    else
      flush()
      if count < CODES then known[longer], count = count, count + 1 end
      phrase = letter
    end
  end
  flush()
  return table.concat(output)
end

local function expand(input)
  local phrases, count = {}, 256
  for byte = 0, 255 do phrases[byte] = string.char(byte) end
  local output, previous = {}, nil
  for i = 1, #input, 2 do
    local high, low = input:byte(i, i + 1)
    local phrase = phrases[(high - 33) * 90 + low - 33] or previous .. previous:sub(1, 1)
    if previous and count < CODES then phrases[count], count = previous .. phrase:sub(1, 1), count + 1 end
    table.insert(output, phrase)
    previous = phrase
  end
  return table.concat(output)
end

local function run()
  local packed = compress(text)
  assert(expand(packed) == text)
  return support.digest(packed)
end

return {expected = 405683898, run = run}

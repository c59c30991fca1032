-- 64-bit multiplies, shifts and masks: a Bloom filter and an open-addressed set of hashes.
-- Needs: Lua 5.4
local KEYS <const> = 300000
local FILTER_WORDS <const> = 1 << 15
local SLOTS <const> = 1 << 19

local function scramble(x)
  x = (x ~ (x >> 29)) * 0x6b43a9b5f1d2c87d
  x = (x ~ (x << 17 | x >> 47)) * 0xa3d1c95e27b4f069
  return x ~ (x >> 32)
end

-- Sets the key's three bits and tells whether they were all set before.
local function remember(filter, hash)
  local seen = true
  for probe = 0, 2 do
    local bit = (hash >> probe * 21) % (FILTER_WORDS * 64)
    local index, mask = bit // 64 + 1, 1 << (bit & 63)
    if filter[index] & mask == 0 then
      filter[index] = filter[index] | mask
      seen = false
    end
  end
  return seen
end

local function insert(slots, hash)
  local index = hash & (SLOTS - 1)
  while slots[index + 1] ~= 0 do
    if slots[index + 1] == hash then return false end
    index = (index + 1) & (SLOTS - 1)
  end
  slots[index + 1] = hash
  return true
end

local function run()
  local filter, slots = {}, {}
  for i = 1, FILTER_WORDS do filter[i] = 0 end
  for i = 1, SLOTS do slots[i] = 0 end
  local false_alarms, distinct, folded = 0, 0, 0
  for i = 1, KEYS * 2 do
    local hash = scramble((scramble(i) >> 1) % KEYS + 1)
    local maybe_seen = remember(filter, hash)
    if insert(slots, hash) then
      distinct = distinct + 1
      if maybe_seen then false_alarms = false_alarms + 1 end
    end
    folded = folded * 33 + hash
  end
  return string.format("%d %d %016x", distinct, false_alarms, folded)
end

return {expected = "259334 2196 b740bae63cc291bf", run = run}

-- A wire format: string.pack and unpack, variable-length integers and UTF-8.
-- Needs: Lua 5.4
local support = require "support"
local RECORDS <const> = 70000

local function put_varint(out, number)
  while number >= 0x80 do
    out[#out + 1] = string.char(number & 0x7f | 0x80)
    number = number >> 7
  end
  out[#out + 1] = string.char(number)
end

local function get_varint(data, position)
  local number, shift = 0, 0
  repeat
    local byte = data:byte(position)
    number = number | (byte & 0x7f) << shift
    position, shift = position + 1, shift + 7
  until byte < 0x80
  return number, position
end

local function run()
  local random = support.random(5)
  local out = {}
  for id = 1, RECORDS do
    local label = utf8.char(64 + random(26), 0x3b0 + random(24), 0x4e00 + random(500), 0x1f600 + random(40))
    out[#out + 1] = string.pack("<I4i2ds1", id, random(2000) - 1000, random(4096) / 8, label)
    put_varint(out, random(1 << 30) << random(20))
  end

  local data, position = table.concat(out), 1
  local sum, weight = 0, 0.0
  while position <= #data do
    local id, offset, mass, label, stamp
    id, offset, mass, label, position = string.unpack("<I4i2ds1", data, position)
    stamp, position = get_varint(data, position)
    for _, code in utf8.codes(label) do sum = sum + code end
    sum = sum * 7 + id + offset + utf8.len(label) ~ stamp
    weight = weight + mass
  end
  return string.format("%d %x %.3f", #data, sum, weight)
end

return {expected = "2174393 f89459837f063388 17894836.375", run = run}

-- json.decode, and the round trip.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

local json = require "json"
local decode = json.decode
is(decode "null", decode " true ", decode "false", type(json.null))(json.null, true, false, "userdata")
is(table.unpack(decode "[9007199254740993, -9223372036854775808, 9223372036854775808, 1.0, 1e2, 1e999]"))(
  9007199254740993, math.mininteger, 2 ^ 63, 1.0, 100.0, math.huge)
is(1 / decode "-0", decode("0." .. ("3"):rep(500)))(-math.huge, 1 / 3)
is(decode [["\"\\\/\b\f\n\r\t\u0000\u00e9\uD83D\ude00"]], decode '"\255\\n"')("\"\\/\b\f\n\r\t\0é😀", "\255\n")

local document = decode '{"list": [1, null, {"k": "v"}], "": 0, "a\\tb": [], "twice": 1, "twice": 2, "__index": 3}'
is(#document.list, document.list[2], document.list[3].k)(3, json.null, "v")
is(document[""], next(document["a\tb"]), document.twice, document.__index, document.absent)(0, nil, 2, 3, nil)

for text, message in pairs {
  [""] = "character 1 (line 1): unexpected end of text",
  ["[1, 2"] = "unexpected end of text",
  ["[1,]"] = "character 4 (line 1): unexpected ']'",
  ["[1] x"] = "character 5 (line 1): unexpected 'x'",
  ['{\n "a": 1,\n b: 2}'] = "character 13 (line 3): unexpected 'b'",
  ['"a\nb"'] = "character 3 (line 1): unexpected byte 10",
  ['["ab\\ud800x"]'] = "character 5 (line 1): unpaired surrogate",
  ['"\\udc00\\ud800"'] = "unpaired surrogate",
  ['"\\u12"'] = "unexpected '\"'",
  ["nan"] = "unexpected 'a'",
  ["0x10"] = "unexpected 'x'",
} do
  fails(message, decode, text)
end

-- A file may start with a byte-order mark, in any encoding of Unicode. Nowhere else is one a space.
local function saved(format, ...)
  local units = {0xFEFF, ...}
  return format:rep(#units):pack(table.unpack(units))
end
is(decode("\u{FEFF} [7]")[1], decode('\u{FEFF}"\u{FEFF}"'))(7, "\u{FEFF}")
fails("character 7 (line 1): unexpected ']'", decode, "\u{FEFF}[1,]")
fails("character 8 (line 2): unexpected ']'", decode, "\u{FEFF}[1,\n]")
fails("unexpected end of text", decode, "\u{FEFF}")
fails("character 4 (line 1): unexpected byte 239", decode, "\u{FEFF}\u{FEFF}1")
fails("character 2 (line 1): unexpected byte 239", decode, " \u{FEFF}1")
for _, order in ipairs {"<", ">"} do
  is(decode(saved(order .. "I2", 34, 0xE9, 0xD83D, 0xDE00, 34)))("\u{E9}\u{1F600}")
  is(decode(saved(order .. "I4", 34, 0xE9, 0x1F600, 34)))("\u{E9}\u{1F600}")
  fails("character 7 (line 2): not valid UTF-16", decode, saved(order .. "I2", 10, 34, 0xD83D, 34))
  fails("not valid UTF-16", decode, saved(order .. "I2", 49) .. "1")
  fails("not valid UTF-32", decode, saved(order .. "I4", 0x110000))
end

fails("string expected, got table", decode, {})
is(#decode(("["):rep(1000) .. ("]"):rep(1000)))(1)
fails("character 1001 (line 1): nesting deeper than 1000", decode, ("["):rep(1e5))

local function equal(left, right)
  if type(left) ~= "table" then return left == right end
  for key, value in pairs(left) do
    if not equal(value, right[key]) then return false end
  end
  for key in pairs(right) do
    if left[key] == nil then return false end
  end
  return true
end

math.randomseed(3)
local function bytes() return string.pack("j", math.random(0)):sub(math.random(9)) end
local function make(depth)
  local kind = math.random(depth > 0 and 7 or 5)
  if kind <= 5 then return ({math.random(0), math.random() * 10 ^ math.random(-300, 300), bytes(), true, json.null})[kind] end
  local made = {}
  for i = 1, math.random(0, 8) do made[kind == 6 and i or bytes()] = make(depth - 1) end
  return made
end
for _ = 1, 300 do
  local value = make(4)
  assert(equal(value, decode(json.encode(value))))
end

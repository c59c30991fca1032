-- sub, byte, char, len, rep, reverse and changes of case.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

local low, high = math.mininteger, math.maxinteger
local word = "perilune"
is(word:sub(2, 4), word:sub(-4), word:sub(-4, -3), word:sub(0), word:sub(8, 8))("eri", "lune", "lu", word, "e")
is(word:sub(5, 4), word:sub(9), word:sub(0, 0), word:sub(-20, -9), word:sub(high, low))("", "", "", "", "")
is(word:sub(low, high), word:sub(low, 2), word:sub("2", 3.0), string.sub(12345, 2, 3))(word, "pe", "er", "23")
fails("number expected, got no value", string.sub, word)
fails("number has no integer representation", string.sub, word, 1.5)
fails("string expected, got table", string.sub, {}, 1)

-- Every piece of texts around the size that fits in a string's head; equal strings must also be equal as keys.
for _, size in ipairs {3, 16, 17, 40} do
  local codes = {}
  for i = 1, size do codes[i] = 110 + i end
  local text = string.char(table.unpack(codes))
  for first = 1, size do
    for last = first, size do assert(({[string.char(table.unpack(codes, first, last))] = true})[text:sub(first, last)]) end
  end
end

is(word:byte())(112)
is(word:byte(-2, high))(110, 101)
is(("\0\255"):byte(low, 2))(0, 255)
is(word:byte(0))()
is(word:byte(9))()
is(word:byte(-9))()
is(select("#", ("x"):rep(5000):byte(1, -1)))(5000)
fails("string slice too long", string.byte, ("x"):rep(2e6), 1, -1)

is(string.char(), string.char(65), string.char(0, "66", 255.0))("", "A", "\0B\255")
fails("#2 to 'string.char' (value out of range)", string.char, 1, 256)
fails("value out of range", string.char, -1)
is(word:len(), ("\0\0"):len(), string.len(1.5))(8, 2, 3)

is(word:rep(0), word:rep(-1, ","), word:rep(1, ","), ("ab"):rep(3, "-"), (""):rep(3, "."))("", "", word, "ab-ab-ab", "..")
for _, count in ipairs {2, 5, 6, 7, 100, 200001} do
  local parts = {}
  for i = 1, count do parts[i] = "ab" end
  assert(("ab"):rep(count, "c") == table.concat(parts, "c") and ("ab"):rep(count) == table.concat(parts))
end
local long = ("0123456789"):rep(30000) .. "!"
assert(long:rep(3, "|") == long .. "|" .. long .. "|" .. long)
fails("resulting string too large", string.rep, "ab", 1 << 30)
fails("resulting string too large", string.rep, "", high, "ab")

-- Every length around the vector size, with the bytes on both sides of the letters.
local mixed, lower, upper = ("@AZ[`az{\0\193\225"):rep(5), ("@az[`az{\0\193\225"):rep(5), ("@AZ[`AZ{\0\193\225"):rep(5)
for length = 0, #mixed do
  local text, reversed = mixed:sub(1, length), ""
  for i = 1, length do reversed = text:sub(i, i) .. reversed end
  is(text:lower(), text:upper(), text:reverse())(lower:sub(1, length), upper:sub(1, length), reversed)
end

for code = 0, 255 do
  local single = string.char(code)
  is(single:lower():byte(), single:upper():byte())(single:find "%u" and code + 32 or code, single:find "%l" and code - 32 or code)
end

is(load(string.dump(function(a, b) return a * b end))(6, 7))(42)
fails("unable to dump given function", string.dump, print)
fails("function expected, got string", string.dump, "f")

-- The utf8 library.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

local text = "aé€😀"
is(utf8.char(), utf8.char(97, 233, 0x20AC, 0x1F600))("", text)
is(utf8.codepoint(text, 1, -1))(97, 233, 0x20AC, 0x1F600)
is(utf8.codepoint(text, -4))(0x1F600)
is(utf8.codepoint(text, 3, 2))()
is(utf8.len(text), utf8.len(text, 4), utf8.len(text, 1, 2), utf8.len(text, 11), utf8.len(""))(4, 2, 2, 0, 0)
is(utf8.len(text, 3))(nil, 3)
is(text:gsub(utf8.charpattern, "%0|"))("a|é|€|😀|", 4)

is(utf8.offset(text, 1), utf8.offset(text, 4), utf8.offset(text, 5), utf8.offset(text, 6), utf8.offset(text, 2, 4))(1, 7, 11, nil, 7)
is(utf8.offset(text, -1), utf8.offset(text, -4), utf8.offset(text, -5), utf8.offset(text, -1, 4))(7, 1, nil, 2)
is(utf8.offset(text, 0, 9), utf8.offset(text, 0, 4), utf8.offset("\128\128", 0, 2), utf8.offset("\128a", -2))(7, 4, 1, 1)
is(utf8.offset(text, math.mininteger), utf8.offset(text, math.maxinteger))(nil, nil)

local function walk(...)
  local steps = {}
  for position, code in utf8.codes(...) do steps[#steps + 1] = ("%d:%x"):format(position, code) end
  return table.concat(steps, " ")
end
is(walk(text), walk(""), walk("\u{D800}\u{7FFFFFFF}", true))("1:61 2:e9 4:20ac 7:1f600", "", "1:d800 4:7fffffff")

-- The first and last code of each length.
for size, codes in ipairs {{0, 0x7F}, {0x80, 0x7FF}, {0x800, 0xFFFF}, {0x10000, 0x1FFFFF}, {0x200000, 0x3FFFFFF}, {0x4000000, 0x7FFFFFFF}} do
  for _, code in ipairs(codes) do
    local encoded = utf8.char(code)
    is(#encoded, encoded, utf8.codepoint(encoded, 1, 1, true))(size, load(('return "\\u{%x}"'):format(code))(), code)
  end
end

for _, bad in ipairs {"\128", "\192\128", "\224\159\191", "\226\130", "\226a\130", "\u{D800}", "\u{110000}", "\254", "\255"} do
  is(utf8.len("ok" .. bad))(nil, 3)
  fails("invalid UTF-8 code", utf8.codepoint, bad)
  fails("invalid UTF-8 code", walk, bad)
  fails("invalid UTF-8 code", walk, "ok" .. bad)
end

local long = ("x"):rep(70000) .. ("€"):rep(50000)
is(utf8.len(long), utf8.offset(long, 120000), utf8.offset(long, -119999))(120000, #long - 2, 2)

fails("value out of range", utf8.char, 0x80000000)
fails("#2 to 'utf8.codepoint' (out of bounds)", utf8.codepoint, "a", -2)
fails("#3 to 'utf8.codepoint' (out of bounds)", utf8.codepoint, "a", 1, 2)
fails("initial position out of bounds", utf8.len, "a", 3)
fails("final position out of bounds", utf8.len, "a", 1, 2)
fails("position out of bounds", utf8.offset, "a", 1, 3)
fails("initial position is a continuation byte", utf8.offset, text, 1, 3)

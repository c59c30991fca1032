-- pack, packsize and unpack.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

local pack, unpack, size = string.pack, string.unpack, string.packsize
is(pack("<i2 >i2 <I3 b", 258, 258, 0x030201, -2))("\2\1\1\2\1\2\3\254")
is(pack(">f <d", 1, -2))("\63\128\0\0" .. "\0\0\0\0\0\0\0\192")
is(pack("z s1 >s2 c4 x", "a", "bc", "d", "ef"))("a\0\2bc\0\1def\0\0\0")
is(unpack("z s1 >s2 c4 x", "a\0\2bc\0\1def\0\0\0"))("a", "bc", "d", "ef\0\0", 14)
is(unpack("f>n", pack("f>n", 0.25, 0.1)))(0.25, 0.1, 13)
is(size "bhiljTfdn", size "!bi8", size "!2bi8", size "!bXi4", size "!4bc3h", size "b\0b")(51, 16, 10, 4, 6, 1)
is(pack("<!4 b i4 b Xh", 1, 2, 3))("\1\0\0\0\2\0\0\0\3\0")
is(unpack("<!2 h", "\9\9\7\0", 2))(7, 5)
is(unpack("B", "\1\2\3", -1))(3, 4)
is(unpack("", "ab", 3))(3)
is(select("#", unpack(("B"):rep(3000), ("x"):rep(3000))))(3001)

for bytes = 1, 16 do
  local top = bytes < 8 and (1 << 8 * bytes - 1) - 1 or math.maxinteger
  for _, number in ipairs {0, -1, top, ~top} do
    local little = pack("<i" .. bytes, number)
    is(#little, pack(">i" .. bytes, number))(bytes, little:reverse())
    is(unpack("<i" .. bytes .. ">i" .. bytes, little .. little:reverse()))(number, number, 2 * bytes + 1)
  end
  is((unpack(">I" .. bytes, pack(">I" .. bytes, 2 * top + 1))))(2 * top + 1)
  if bytes < 8 then
    fails("integer overflow", pack, "i" .. bytes, top + 1)
    fails("integer overflow", pack, "i" .. bytes, ~top - 1)
    fails("unsigned overflow", pack, "I" .. bytes, 2 * top + 2)
    fails("unsigned overflow", pack, "I" .. bytes, -1)
  elseif bytes > 8 then
    fails(bytes .. "-byte integer does not fit into Lua Integer", unpack, "I" .. bytes, ("\255"):rep(bytes))
  end
end

fails("integral size (17) out of limits [1,16]", pack, "i17", 0)
fails("integral size (0) out of limits", size, "!0")
fails("invalid format option 'y'", pack, "y")
fails("invalid format option '7'", size, "c2147483647")
fails("missing size for format option 'c'", size, "c")
for _, bad in ipairs {"X", "Xc1", "Xz", "X i", "XXi"} do fails("invalid next option for option 'X'", size, bad) end
fails("format asks for alignment not power of 2", size, "!4i3")
fails("variable-length format", size, "z")
fails("format result too large", size, "c2000000000c2000000000")
fails("#3 to 'string.pack' (number expected, got nil)", pack, "ii", 1)
fails("string longer than given size", pack, "c1", "ab")
fails("string length does not fit in given size", pack, "s1", ("x"):rep(256))
fails("string contains zeros", pack, "z", "\0")
fails("data string too short", unpack, "i4", "abc")
fails("data string too short", unpack, "s8", ("\255"):rep(9))
fails("unfinished string for format 'z'", unpack, "z", "abc")
fails("initial position out of string", unpack, "", "ab", 4)

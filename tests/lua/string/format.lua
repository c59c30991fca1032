-- Every conversion of string.format.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

local function gives(wanted, ...) is(string.format(...))(wanted) end
gives("100%\0!", "%d%%\0!", 100)
gives("[   42][42   ][00042][+42][ 42][  042][][-0042]", "[%5d][%-5d][%05d][%+d][% d][%05.3d][%.0d][%05i]", 42, 42, 42, 42, 42, 42, 0, -42)
gives("-9223372036854775808 18446744073709551615", "%3d %u", math.mininteger, -1)
gives("ff 0XFF 0x00ff 0 17 017 0 ffffffffffffffff", "%x %#X %#06x %#x %o %#o %#o %x", 255, 255, 255, 0, 15, 15, 0, -1)
gives("3 7", "%d %d", 3.0, "7")
gives("A\0  B", "%c%c%3c", 65, 0, 66)

gives("3.141593 3.14 3 3. 003.1 -0.0", "%f %.2f %.0f %#.0f %05.1f %.1f", math.pi, math.pi, math.pi, math.pi, math.pi, -0.0)
gives("0 2 2 0.12 0.38 1.00 10.0", "%.0f %.0f %.0f %.2f %.2f %.2f %.1f", 0.5, 1.5, 2.5, 0.125, 0.375, 1.005, 9.99)
gives("0.1000000000000000055511151231257827021182", "%.40f", 0.1)
gives("99999999999999991611392", "%.0f", 1e23)
gives("1.500000e+03 1E-300 0.0e+00 4.94e-324", "%e %.0E %.1e %.2e", 1500, 1e-300, 0, 5e-324)
gives("100000 1e+06 0.0001 1e-05 1.50000 1e+03 0 1E-10", "%g %g %g %g %#g %.3g %g %G", 1e5, 1e6, 1e-4, 1e-5, 1.5, 999.9, 0, 1e-10)
gives("0x1p+0 -0X1.8P-1 0x2p+0 0x1.00p+1 0x0p+0 0x0.0000000000001p-1022", "%a %A %.0a %.2a %a %a", 1, -0.75, 1.5, 2, 0, 5e-324)
gives("  inf|-INF|+inf", "%05f|%E|%+g", math.huge, -math.huge, math.huge)
is(#("%.99f"):format(-1.7976931348623157e308))(410)

gives("[  ab][ab  ][a][][a\0b]", "[%4s][%-4s][%.1s][%.s][%s]", "ab", "ab", "ab", "ab", "a\0b")
gives("nil true 1.0", "%s %s %s", nil, true, 1.0)
gives([["a\"\\\]] .. "\n" .. [[\13\0001\0x\127" 1 0x8000000000000000 0x1.8p+0 1e9999 (0/0) nil]],
  "%q %q %q %q %q %q %q", "a\"\\\n\r\0001\0x\127", 1, math.mininteger, 1.5, math.huge, 0 / 0, nil)
local bytes = ""
for code = 0, 255 do bytes = bytes .. string.char(code) .. code % 3 end
is(load("return " .. ("%q"):format(bytes))())(bytes)

local object = {}
gives("(null)|  (null)", "%p|%8p", 1, nil)
is("table: " .. ("%p"):format(object))(tostring(object))
assert(("%p"):format(object) ~= ("%p"):format({}) and ("%p"):format("ab") == ("%p"):format(("AB"):lower()))

local conversions = 0
local named = setmetatable({}, {__tostring = function()
  conversions = conversions + 1
  return expect.deeply(5000, string.format, "#%d", conversions)
end})
gives("1 #1   #2 % #", "%d %s %4s %% %.1s", 1, named, named, named)
is(conversions)(3)
getmetatable("").__tostring = function(text) return text .. "!" end
local shouted = ("%s %d"):format("hey", 1)
getmetatable("").__tostring = nil
is(shouted)("hey! 1")
fails("'__tostring' must return a string", string.format, "%s", setmetatable({}, {__tostring = function() end}))
fails("attempt to yield across", coroutine.wrap(string.format), "%s", setmetatable({}, {__tostring = coroutine.yield}))

for _, bad in ipairs {"%100d", "%.100f", "%#d", "%+x", "%#u", "%05s", "%.1c", "%.1p", "%1-d", "%1.2.3a"} do
  fails("invalid conversion specification: '" .. bad .. "'", string.format, bad, 1)
end
fails("invalid conversion '%5y' to 'format'", string.format, "%5y", 1)
fails("invalid conversion '%' to 'format'", string.format, "%", 1)
fails("invalid format (too long)", string.format, "%" .. ("-"):rep(21) .. "d", 1)
fails("#3 to 'string.format' (no value)", string.format, "%d %s", 1)
fails("number has no integer representation", string.format, "%d", 1.5)
fails("number expected, got table", string.format, "%f", {})
fails("string contains zeros", string.format, "%5s", "\0")
fails("specifier '%q' cannot have modifiers", string.format, "%5q", 1)
fails("value has no literal form", string.format, "%q", print)

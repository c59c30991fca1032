-- The input is a format, and after a line feed the bytes of a number and of a string.
local named = setmetatable({}, {__tostring = function() return "named" end})

local function check(input)
  local format, data = input:match "^([^\n]*)\n?(.*)$"
  local bits = data .. ("\0"):rep(8)
  local integer, float = string.unpack("<i8", bits), string.unpack("<d", bits)
  for _, value in ipairs {integer, float, data, named, true} do
    local succeeded, text = pcall(string.format, format, value, value, value, value)
    assert(type(text) == "string", succeeded)
  end

  for _, value in ipairs {integer, float, data} do
    local back = assert(load("return " .. ("%q"):format(value)))()
    assert(back == value and math.type(back) == math.type(value) or (back ~= back and value ~= value))
  end
  if float - float == 0 then assert(tonumber(("%.17g"):format(float)) + 0.0 == float) end
end

return {
  check = check,
  seeds = {
    "%d %5i %-08x %#o\n12345678",
    "%f %+.3e %#g %99.99f\n\24\45\68\84\251\33\9\64",
    "%a % .2A %G\n\1\0\0\0\0\0\0\0",
    "%s %-10.3s %q %%\ntext\0\r9",
    "%c %p %u\nA",
  },
  words = {
    "%d", "%s", "%q", "%a", "%e", "%f", "%g", "%x", "%c", "%p", "%.99", "%099", "%-+#0", "%.0",
  },
}

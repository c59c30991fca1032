-- The input is a format, and after a line feed some data. What is unpacked has to pack, and then to unpack the same.
local function check(input)
  local format, data = input:match "^([^\n]*)\n?(.*)$"
  local sized, size = pcall(string.packsize, format)
  pcall(string.pack, format, #data, data, -1, 0.5, data, math.mininteger)
  pcall(string.unpack, format, data, #data // 2 - 3)

  local values = table.pack(pcall(string.unpack, format, data))
  if not values[1] then return end
  local packed = string.pack(format, table.unpack(values, 2, values.n - 1))
  assert(#packed == values[values.n] - 1 and (not sized or size == #packed))
  local again = table.pack(true, string.unpack(format, packed))
  for i = 2, values.n do
    assert(again[i] == values[i] or (again[i] ~= again[i] and values[i] ~= values[i]))
  end
end

return {
  check = check,
  seeds = {
    "<bBhHi3I5\n" .. ("\1\255"):rep(8),
    ">!4 b Xi8 l j J T\n" .. ("\0\127"):rep(24),
    "=f d n x\n" .. ("\64\9"):rep(12),
    "z s1 c3 i16\nab\0\2cdefg" .. ("\255"):rep(16),
  },
  words = {
    "i16", "I9", "s16", "s2", "c0", "c2147483647", "!16", "Xi16", "!", "z",
  },
}

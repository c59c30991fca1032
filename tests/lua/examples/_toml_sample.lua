-- A TOML document that uses the whole format, and what it means.
local toml = require "toml"

local text = [=====[
# A comment
title = "tab\t quote\" \u00E9\U0001F319 \u0000" # and another
'literal key' = 'C:\no\escapes'
"" = "empty key"
dotted . "key.s" . work = true
dotted.too = false
folded = """
one \
     two
""three"""""
raw = '''
it's \n'''
integers = [0, -17, +1_000, 0xdead_BEEF, 0o755, 0b1010, 9223372036854775807, -9223372036854775808]
floats = [1.0, -0.0, 0.1, 5e+22, 6.02E-3, 1_0.2_5, 0.30000000000000004, -inf, nan]
moments = [1969-07-20 20:17:40z, 2024-02-29T23:59:60.25-05:30, 2001-01-01T00:00:00, 2001-01-01, 07:32:00]
mixed = [ # comments go anywhere
  [], [[1], "a"], {x = 1, y.z = {}},
]

[orbit.low.polar]
altitude = 100

[orbit]
name = "frozen"

[[stage]]
engines = 5
[stage.fuel]
kind = "kerosene"
[[stage.tank]]
[[stage.tank]]
litres = 2.5

[[stage]]
[empty]
]=====]

local document = {
  title = 'tab\t quote" é🌙 \0',
  ["literal key"] = [[C:\no\escapes]],
  [""] = "empty key",
  dotted = {["key.s"] = {work = true}, too = false},
  folded = 'one two\n""three""',
  raw = [[it's \n]],
  integers = {0, -17, 1000, 0xDEADBEEF, 493, 10, math.maxinteger, math.mininteger},
  floats = {1.0, -0.0, 0.1, 5e22, 0.00602, 10.25, 0.1 + 0.2, -math.huge, 0 / 0},
  moments = {
    {kind = "offset date-time", text = "1969-07-20T20:17:40Z"},
    {kind = "offset date-time", text = "2024-02-29T23:59:60.25-05:30"},
    {kind = "local date-time", text = "2001-01-01T00:00:00"},
    {kind = "local date", text = "2001-01-01"},
    {kind = "local time", text = "07:32:00"},
  },
  mixed = {{}, {{1}, "a"}, {x = 1, y = {z = {}}}},
  orbit = {name = "frozen", low = {polar = {altitude = 100}}},
  stage = {{engines = 5, fuel = {kind = "kerosene"}, tank = {{}, {litres = 2.5}}}, {}},
  empty = {},
}

-- %q tells an integer from a float and one zero from the other, and spells every NaN alike.
local function compare(actual, expected, path)
  if type(actual) ~= "table" or type(expected) ~= "table" then
    return assert(type(actual) == type(expected) and ("%q"):format(actual) == ("%q"):format(expected), path)
  end
  for key in pairs(actual) do assert(expected[key] ~= nil, path .. "." .. key) end
  for key, value in pairs(expected) do compare(actual[key], value, path .. "." .. key) end
end

return {text = text, check = function(written) compare(assert(toml.decode(written)), document, "") end}

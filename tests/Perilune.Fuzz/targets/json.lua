-- The input is a document. What decodes has to come back the same, and so does the input as a string.
local json = require "json"

local function same(left, right)
  if type(left) ~= "table" or type(right) ~= "table" then
    return left == right or (math.type(left) and math.type(right) and left + 0.0 == right + 0.0)
  end
  for key, value in pairs(left) do
    if not same(value, right[key]) then return false end
  end
  for key in pairs(right) do
    if left[key] == nil then return false end
  end
  return true
end

local function check(input)
  assert(json.decode(json.encode(input)) == input)
  local decoded, value = pcall(json.decode, input)
  if not decoded then
    assert(value:find "Invalid JSON", value)
    return
  end
  local encoded, text = pcall(json.encode, value)
  if encoded then assert(same(value, json.decode(text))) else assert(text:find "NaN or Inf", text) end
end

return {
  check = check,
  seeds = {
    '{"name": "value", "list": [1, -2.5e3, true, false, null, [], {}], "nested": {"a": {"b": 0}}}',
    '["\\u00e9\\ud83d\\ude00\\n\\/\\"", "\195\169", 9223372036854775808, -0, 1E-400]',
    ' \r\n\t"text"\n',
  },
  words = {
    "true", "false", "null", "\\u", "\\ud800", "\\udc00", "\\u0000", "[[[[[[[[", "{\"a\":", "1e999",
  },
}

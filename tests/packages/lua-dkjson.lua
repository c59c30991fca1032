package.cpath = ""
local json = require "dkjson"
local order = {"id", "name", "ratio", "tags", "child"}

local function record(n)
  return {
    id = n * 2654435761, name = ("né \"%d\"\t\0\u{2028}"):format(n), ratio = n / 7,
    tags = {n % 2 == 0, json.null, -n * 1e20, {}}, child = n % 4 > 0 and record(n - 1) or nil,
  }
end

for n = 1, 200 do
  local text = json.encode(record(n), {keyorder = order, indent = n % 3 == 0})
  print(text, json.encode(json.decode(text, 1, json.null), {keyorder = order}))
end

for _, text in ipairs{'"\\ud83d\\ude00"', "9007199254740993", "-0.0", "1E+2", "/* note */ true", "[1, 2", '{"a" 1}', '\n\n  "open', "nul", ""} do
  local value, position, problem = json.decode(text)
  print(json.encode(value), position, problem)
end

local cycle = {}
cycle[1] = cycle
print(pcall(json.encode, cycle))
print(pcall(json.encode, {print}))
print(json.encode{0 / 0, math.huge, setmetatable({}, {__tojson = function() return "42" end})})

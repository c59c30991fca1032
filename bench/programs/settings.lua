-- Copies, merges, compares and serializes nested settings: pairs, type and tables of many shapes.
local support = require "support"

local function generate(random, keys, depth)
  local kind = random(depth == 0 and 3 or 6)
  if kind == 1 then return random(1000) end
  if kind == 2 then return keys[random(#keys)] end
  if kind == 3 then return random(2) == 1 end
  local node = {}
  for i = 1, 2 + random(5) do
    local key = kind == 4 and i or keys[random(#keys)]
    node[key] = generate(random, keys, depth - 1)
  end
  return node
end

local function copy(value)
  if type(value) ~= "table" then return value end
  local result = {}
  for key, item in pairs(value) do result[key] = copy(item) end
  return result
end

local function merge(target, overrides)
  for key, item in pairs(overrides) do
    if type(item) == "table" and type(target[key]) == "table" then merge(target[key], item) else target[key] = copy(item) end
  end
  return target
end

local function equal(a, b)
  if type(a) ~= "table" or type(b) ~= "table" then return a == b end
  for key, item in pairs(a) do
    if not equal(item, b[key]) then return false end
  end
  for key in next, b do
    if a[key] == nil then return false end
  end
  return true
end

local function serialize(value)
  if type(value) == "string" then return string.format("%q", value) end
  if type(value) ~= "table" then return tostring(value) end
  local parts, names = {}, {}
  for index, item in ipairs(value) do parts[index] = serialize(item) end
  for key in pairs(value) do
    if type(key) == "string" then names[#names + 1] = key end
  end
  table.sort(names)
  for _, name in ipairs(names) do parts[#parts + 1] = name .. "=" .. serialize(value[name]) end
  return "{" .. table.concat(parts, ",") .. "}"
end

local function run()
  local random = support.random(79)
  local keys, layers, sum = support.words(random, 24, 40), {}, 0
  for i = 1, 30 do
    layers[i] = {}
    for _, key in ipairs(keys) do layers[i][key] = generate(random, keys, 3) end
  end
  for _ = 1, 1000 do
    local merged = merge(copy(layers[random(30)]), layers[random(30)])
    assert(equal(merged, copy(merged)))
    sum = support.mix(sum, #serialize(merged))
  end
  return sum
end

return {expected = 357362427, run = run}

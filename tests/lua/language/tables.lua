local expect = require "_expect"
local values = expect.values

local function size(t)
  local count = 0
  for _ in pairs(t) do count = count + 1 end
  return count
end

for _ = 1, 10 do
  local t = {10, 20; x = 1, ["y"] = 2, [2 ^ 53] = "large", 30, [-0.0] = "zero", [1.5] = "float", [true] = "true", [size] = "function"}
  values(#t, size(t), t[3.0], t[1 << 53], t[0], t[1.5], t[true], t[size], t["1"], t[nil], t[0 / 0])(3, 10, 30, "large", "zero", "float", "true", "function", nil, nil, nil)
  values(next{[2.0] = true})(2, true)
  values(next{})(nil)
end
expect.failure("invalid key to 'next'", next, {}, "absent")

-- A traversal sees each key once, even while it clears or changes the fields that exist.
for _, count in ipairs{0, 1, 7, 8, 9, 100, 1000} do
  local t = {}
  for i = 1, count do t[i], t["k" .. i], t[i + 0.5] = i, i, i end
  for key, value in pairs(t) do t[key] = value * 2 end
  local sum = 0
  for key, value in next, t do t[key], sum = nil, sum + value end
  values(sum, next(t))(3 * count * (count + 1), nil)
end

-- The length of a sequence is the same however it was built.
local orders = {function(i) return i end, function(i) return 301 - i end, function(i) return i * 7 % 300 + 1 end}
for _, order in ipairs(orders) do
  local t = {}
  for i = 1, 300 do t[order(i)] = i % 3 == 0 and "text" or i end
  for length = 300, 1, -1 do
    values(#t)(length)
    t[length] = nil
  end
  values(#t, next(t))(0, nil)
end

-- With holes, it is some border.
local holes, state = {}, 1
for _ = 1, 2000 do
  state = (state * 1103515245 + 12345) % 2147483648
  holes[state // 16 % 40 + 1] = state // 4096 % 3 > 0 or nil
  local border = #holes
  assert((border == 0 or holes[border]) and holes[border + 1] == nil)
end

local doubling = {}
for bit = 0, 62 do doubling[1 << bit] = true end
assert(doubling[#doubling] and doubling[#doubling + 1] == nil)

local seen = {}
for i, value in ipairs(setmetatable({"a", false}, {__index = {[3] = "c", [5] = "e"}})) do seen[i] = value end
values(table.unpack(seen))("a", false, "c")

local expect = require "_expect"

-- Runaway recursion through pcall is stopped long before the stack is full, each time, and every level is closed.
local depth, closed = 0, 0
local counter = setmetatable({}, { __close = function() closed = closed + 1 end })
local function plain()
  depth = depth + 1
  assert(pcall(plain))
end
local function closing()
  local _ <close> = counter
  depth = depth + 1
  assert(xpcall(closing, tostring))
end
for _ = 1, 3 do
  expect.deeply(50000, type, nil)
  depth = 0
  expect.failure("C stack overflow", plain)
  assert(depth > 190 and depth < 10000, depth)
  depth, closed = 0, 0
  expect.failure("C stack overflow", closing)
  assert(depth < 10000 and closed >= depth - 1, depth)
end
expect.values(xpcall(error, function() return pcall(plain) or "survived" end))(false, "survived")

-- What reference Lua allows is allowed, however many other frames there are.
local function nest(levels)
  if levels == 0 then return "bottom" end
  return select(2, assert(pcall(expect.deeply, 100, nest, levels - 1)))
end
expect.values(nest(190))("bottom")

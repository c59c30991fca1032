-- Passes come without being asked for. Each loop ends only when one has.
local expect = require "_expect"

local function untilFinalized(work)
  local finalized = false
  setmetatable({}, { __gc = function() finalized = true end })
  repeat work() until finalized
end
untilFinalized(function() local _ = {} end)
untilFinalized(function() return ("x"):rep(1000) end)
coroutine.wrap(untilFinalized)(function() return function() end end)
table.sort({ 1, 2 }, function() untilFinalized(function() return { {} } end) end)

-- Objects with finalizers do not pile up.
local alive, most = 0, 0
local counting = { __gc = function() alive = alive - 1 end }
for _ = 1, 200000 do
  setmetatable({}, counting)
  alive = alive + 1
  most = math.max(most, alive)
end
assert(most < 50000, most)

-- Nothing is finalized while the collector is stopped.
collectgarbage()
collectgarbage "stop"
for _ = 1, 50000 do
  setmetatable({}, counting)
  alive = alive + 1
end
expect.values(alive, collectgarbage "isrunning")(50000, false)
collectgarbage "restart"
repeat local _ = {} until alive == 0

local metatable = {}
local late = setmetatable({ {} }, metatable)
metatable.__mode = "v"
repeat local _ = {} until not late[1]

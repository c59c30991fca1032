local function dive(n) if n == 0 then coroutine.yield() else dive(n - 1) end end
local kept = {}
for i = 1, math.huge do
  kept[i] = coroutine.wrap(dive)
  kept[i](5000)
end

local step = coroutine.wrap(function() while true do coroutine.yield() end end)
begin()
while true do step() end

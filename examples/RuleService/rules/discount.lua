-- One percent off for each earlier order, up to ten. The script waits for the count without holding a thread.
local order = ...
local percent = math.min(order:CountEarlierOrders(), 10)
return order.Total * (100 - percent) / 100

-- A rule that tries to remember: half price for a customer whom it has seen. Each request has its own globals, so it never has.
local order = ...
seen = seen or {}
local price = seen[order.Customer] and order.Total / 2 or order.Total
seen[order.Customer] = true
return price

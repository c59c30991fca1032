-- A rule with a bug: rounding up never ends for a total with a fraction. The time limit stops it, and pcall cannot prevent that.
local order = ...
local total, price = order.Total, 0
while price ~= total do
  pcall(function() price = price + 1 end)
end
return price

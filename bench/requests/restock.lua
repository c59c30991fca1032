-- Plans a warehouse's purchases. The products, the forecasts and the order that it fills in all belong to the host.
-- Globals: product, forecast, exchange_rate, new_order
local safety_days = { fresh = 2, frozen = 6, dry = 10 }

local function demand(item, day)
  local total = 0
  for ahead = 1, 3 do total = total + forecast(item.id, day + ahead) end
  return total / 3
end

return function(request)
  local order, budget, short = new_order(), 60000, 0
  for i = 1, 40 do
    local item = product((request * 7 + i * 13) % 200)
    local wanted = math.ceil(demand(item, request % 365) * safety_days[item.storage]) - item.stock
    if wanted > 0 then
      local cost = item:quote(wanted) * exchange_rate(item.currency)
      if cost <= budget then
        budget = budget - cost
        order:add(item, wanted)
      else
        short = short + wanted
      end
    end
  end
  return order.units * 1000 + short + math.floor(budget)
end

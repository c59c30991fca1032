-- Decodes an event, reshapes it and encodes the reply, with the dkjson library.
-- Modules: dkjson
local json = require "dkjson"

local event = [[{"id": %d, "type": "order.paid", "live": true, "note": null,
  "customer": {"name": "Ren\u00e9e", "tier": %d, "tags": ["returning", "newsletter"]}, "items": [%s]}]]
local item = '{"sku": "BK-%d", "price": %d.25, "count": %d, "gift": %s}'
local options = { keyorder = { "event", "greeting", "cents", "lines", "sku" } }

local function event_of(request)
  local items = {}
  for i = 1, 6 do items[i] = item:format(request * i % 97, (request + i * 7) % 40, request % i + 1, (request + i) % 3 == 0) end
  return event:format(request, request % 4, table.concat(items, ", "))
end

return function(request)
  local order = assert(json.decode(event_of(request)))
  local total, lines = 0, {}
  for i, bought in ipairs(order.items) do
    local cents = math.floor(bought.price * 100) * bought.count + (bought.gift and 250 or 0)
    total = total + cents
    lines[i] = { sku = bought.sku, cents = cents }
  end
  total = total * (100 - order.customer.tier * 5) // 100
  local greeting = 'Thanks, "' .. order.customer.name .. '"'
  local reply = json.encode({ event = order.id, greeting = greeting, cents = total, lines = lines }, options)
  return total * 1000 + #reply + reply:byte(#reply // 2)
end

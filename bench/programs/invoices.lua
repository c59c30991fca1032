-- Lays out text: string.format, the concatenation operator, rep and table.concat.
local support = require "support"

local function money(cents)
  local digits = tostring(math.floor(cents / 100))
  local grouped = ""
  while #digits > 3 do
    grouped = "," .. digits:sub(-3) .. grouped
    digits = digits:sub(1, -4)
  end
  return "$" .. digits .. grouped .. string.format(".%02d", cents % 100)
end

local function right(text, width)
  return string.rep(" ", width - #text) .. text
end

local function invoice(number, random, products)
  local text = "Invoice #" .. number .. " for " .. products[random(#products)]:upper() .. "\n" .. ("-"):rep(60) .. "\n"
  local total = 0
  for line = 1, 4 + random(12) do
    local quantity, price = random(40), random(90000)
    total = total + quantity * price
    text = text .. string.format("%3d. %-16s %4d x %8.2f", line, products[random(#products)], quantity, price / 100)
      .. right(money(quantity * price), 16) .. "\n"
  end
  return text .. string.format("%s (reference %08X, %q)\n", right(money(total), 52), total, "net " .. number % 60)
end

local function run()
  local random = support.random(47)
  local products, pages = support.words(random, 200, 200), {}
  for number = 1, 13000 do pages[number] = invoice(number, random, products) end
  return support.digest(table.concat(pages, "\f"))
end

return {expected = 978193023, run = run}

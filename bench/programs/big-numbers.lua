-- Long multiplication and division on arrays of decimal limbs.
local support = require "support"
local floor = math.floor
local BASE = 1000000

local function multiply(a, b)
  local product = {}
  for i = 1, #a + #b do product[i] = 0 end
  for i = 1, #a do
    local carry, limb = 0, a[i]
    for j = 1, #b do
      local sum = product[i + j - 1] + limb * b[j] + carry
      carry = floor(sum / BASE)
      product[i + j - 1] = sum % BASE
    end
    product[i + #b] = carry
  end
  while product[#product] == 0 do product[#product] = nil end
  return product
end

local function divide(number, divisor)
  local remainder = 0
  for i = #number, 1, -1 do
    local part = remainder * BASE + number[i]
    number[i], remainder = floor(part / divisor), part % divisor
  end
  if number[#number] == 0 then table.remove(number) end
  return remainder
end

local function range_product(low, high)
  if low == high then return {low} end
  local middle = floor((low + high) / 2)
  return multiply(range_product(low, middle), range_product(middle + 1, high))
end

local function run()
  local number = range_product(1, 5000)
  for divisor = 2, 800 do assert(divide(number, divisor) == 0) end
  local digits = {}
  for i = #number, 1, -1 do digits[#digits + 1] = string.format("%06d", number[i]) end
  return support.digest(table.concat(digits))
end

return {expected = 814392874, run = run}

-- Everyday use of Penlight: classes, lists, sets, string and table helpers, its lexer and its templates.
-- Needs: pl.class
local class = require "pl.class"
local lexer = require "pl.lexer"
local List = require "pl.List"
local OrderedMap = require "pl.OrderedMap"
local Set = require "pl.Set"
local stringx = require "pl.stringx"
local tablex = require "pl.tablex"
local template = require "pl.template"
local support = require "support"

local Item = class()
function Item:_init(name, price) self.name, self.price = name, price end
function Item:cost() return self.price end

local Bundle = class(Item)
function Bundle:_init(name, price, count)
  self:super(name, price)
  self.count = count
end
function Bundle:cost() return self.price * self.count end

local receipt = assert(template.compile([[
# for name, cost in totals:iter() do
order("$(name)", $(cost)) -- $(#name) letters
# end
]]))

local function parse(line)
  local fields = stringx.split(line, ","):map(stringx.strip)
  local name, price = stringx.title(fields[1]), tonumber(fields[2])
  if stringx.startswith(fields[3], "x") then return Bundle(name, price, tonumber(fields[3]:sub(2))) end
  return Item(name, price)
end

local function shop(random)
  local lines = List(support.words(random, 150, 60)):map(function(word)
    return (" %s , %d, %s"):format(word, random(500), random(3) == 1 and "x" .. random(9) or "-")
  end)
  local items = stringx.splitlines(lines:join("\n")):map(parse)
  local totals = OrderedMap()
  for item in items:iter() do totals:set(item.name, (totals:get(item.name) or 0) + item:cost()) end

  local function names(list) return Set(list:map(function(item) return item.name end)) end
  local bundled = names(items:filter(function(item) return item:is_a(Bundle) end))
  local sum = Set.len(names(items) - bundled) + tablex.reduce("+", totals:values():sorted():slice(1, 10))
  assert(tablex.deepcompare(items, tablex.deepcopy(items), true))
  for kind, value in lexer.lua(assert(receipt:render {totals = totals})) do
    sum = support.mix(sum, kind == "number" and value or #kind)
  end
  return sum
end

local function run()
  local random, sum = support.random(101), 0
  for _ = 1, 110 do sum = support.mix(sum, shop(random)) end
  return sum
end

return {expected = 307337240, run = run}

-- The modules that need no C library.
package.cpath = ""
local array2d, class, comprehension, config = require "pl.array2d", require "pl.class", require "pl.comprehension", require "pl.config"
local data, Date, func, lexer, List = require "pl.data", require "pl.Date", require "pl.func", require "pl.lexer", require "pl.List"
local OrderedMap, permute, pretty, seq, Set = require "pl.OrderedMap", require "pl.permute", require "pl.pretty", require "pl.seq", require "pl.Set"
local sip, stringio, stringx, tablex = require "pl.sip", require "pl.stringio", require "pl.stringx", require "pl.tablex"
local template, xml = require "pl.template", require "pl.xml"

local function show(value)
  if type(value) ~= "table" then return tostring(value) end
  local fields = {}
  for key, field in pairs(value) do fields[#fields + 1] = key .. "=" .. show(field) end
  table.sort(fields)
  return "{" .. table.concat(fields, " ") .. "}"
end

local Shape = class()
function Shape:_init(size) self.size = size end
function Shape:__tostring() return ("shape of %.2f"):format(self:area()) end
local Disc = class(Shape)
function Disc:_init(radius) self:super(radius) end
function Disc:area() return math.pi * self.size ^ 2 end

local comprehend = comprehension.new()
for n = 1, 40 do
  local list = List.range(1, n):map(function(x) return x * x % 17 end)
  print(list:sorted():slice(2, -2), list:reduce "+", list:filter(func.I(func.Gt(func._1, 8))), Disc(n), Disc(n):is_a(Shape))
  print(show(tablex.count_map(list)), Set.len(Set(list) * Set{1, 4, 9}), tablex.deepcompare(list, tablex.deepcopy(list)))
  print(seq(list):unique():map("*", 2):take(3):copy(), show(comprehend "x + y for x for y = 1, 2 if x % 2 == 0"{n, 2}))
  print(stringx.center(stringx.title("row " .. n), 12, "*"), stringx.split("a, b,," .. n, ","), stringx.shorten(("ab"):rep(n), 9))
  print(pretty.write({list:slice(1, 3), "q\n"}, ""), pretty.number(n * 1234567, "M"), show(pretty.read("{a = {" .. n .. ", 'x'}}")))
  print(template.substitute("# for i = 1, 2 do\n$(i * n);\n# end\n", {n = n}), OrderedMap{{z = n}, {a = 2}})
  print(show(array2d.product("*", {1, n}, {2, 0.5})), show(config.read(stringio.open("[part]\nsize = " .. n .. "\nlist = a, b"))))

  local fields = {}
  print(sip.match("$v=($i,$f)", ("p=(%d,%.1f)"):format(n, n / 2), fields), show(fields))
  print(Date.Format "yyyy-mm-dd HH:MM":tostring(Date{year = 2020, month = 1, day = 31, hour = 12}:add{day = n * 11}))
  print(xml.tostring(xml.parse(("<a n='%d'><b>x &amp; y</b><c/></a>"):format(n), false, true), "", "  "))
  print(show(data.read(stringio.open("x,y\n1,2.5\n" .. n .. ",4")):column_by_name "x"))
end

for order in permute.iter{1, 2, 3, 4} do io.write(table.concat(order), " ") end
local file <close> = assert(io.open(assert(package.searchpath("pl.List", package.path))))
for kind, token in lexer.lua(file:read "a") do io.write(kind, ":", tostring(token), " ") end

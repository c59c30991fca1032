local expect = require "_expect"
local values = expect.values

local function all(...) return ... end
local function count(...) return select("#", ...) end
local function three(a, b, c) return a, b, c end
local function rest(_, ...) return ... end
local function nothing() end

for _ = 1, 20 do
  values(count(), count(nil), count(nil, nil), count(nothing()), count((nothing())), count(nothing(), nothing()))(0, 1, 2, 0, 1, 1)
  values(three(1))(1, nil, nil)
  values(three(1, 2, 3, 4))(1, 2, 3)
  values(all(1, 2), all(3, 4))(1, 3, 4)
  values((all(1, 2)))(1)
  values(rest())()
  values(rest(1, nil, 3))(nil, 3)
  values(#{all(1, 2), all(3, 4)}, #{all(1, 2), x = 1}, #{(all(1, 2))})(3, 1, 1)
  values(select(-1, "a", "b", "c"))("c")
  values(select(2, "a", "b", "c"))("b", "c")
  values(select(4, "a", "b", "c"))()
  values(count"text", count{}, count[[long]])(1, 1, 1)

  local a, b, c, d = 0, all(1, 2)
  values(a, b, c, d)(0, 1, 2, nil)
  a, b = b, a, error
  values(a, b)(1, 0)

  -- The places of an assignment are fixed before any of them changes.
  local list, index = {}, 1
  local first = list
  list[index], index, list = "old", 2, {}
  values(first[1], next(list))("old", nil)
end
expect.failure("index out of range", select, 0)
expect.failure("index out of range", select, -2, "only")

-- Changing a parameter leaves the extra arguments alone, and they survive calls.
local function keep(first, ...)
  first = all(0, 0, 0)
  expect.deeply(300, count, 1, 2, 3)
  return first, ...
end
for _ = 1, 5 do values(keep(1, 2, 3))(0, 2, 3) end

local function grow(n, ...) if n == 0 then return ... end return grow(n - 1, n, ...) end
values(count(grow(1000)), select(1000, grow(1000)))(1000, 1000)

-- Tail calls take no room, between functions, through methods and through __call.
local isEven, isOdd
function isEven(n) if n == 0 then return true end return isOdd(n - 1) end
function isOdd(n) if n == 0 then return false end return isEven(n - 1) end
local object = setmetatable({}, {__call = function(self, n) if n == 0 then return "done" end return self:again(n - 1) end})
function object:again(n) return self(n) end
values(isEven(600001), object(300000))(false, "done")

-- A chain of __call adds one argument for each link.
local chained = count
for _ = 1, 10 do chained = setmetatable({}, {__call = chained}) end
for _ = 1, 20 do values(chained("x"))(11) end

local module = {inner = {name = "inner"}}
function module.inner:describe(suffix) return self.name .. suffix end
values(module.inner:describe"!", module.inner.describe({name = "other"}, "?"))("inner!", "other?")

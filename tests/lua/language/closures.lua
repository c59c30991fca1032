local values = require("_expect").values

local function counter()
  local count = 0
  return function() count = count + 1 return count end, function() return count end
end

for _ = 1, 20 do
  local bump, peek = counter()
  local otherBump = counter()
  values(bump(), bump(), otherBump(), peek())(1, 2, 1, 2)
end

-- Each turn of each kind of loop has variables of its own.
local makers = {
  function(add) for i = 1, 30 do add(function() i = i + 100 return i end) end end,
  function(add) for i in ipairs{string.byte(("x"):rep(30), 1, -1)} do add(function() i = i + 100 return i end) end end,
  function(add) local n = 0 while n < 30 do n = n + 1 local i = n add(function() i = i + 100 return i end) end end,
  function(add) local n = 0 repeat n = n + 1 local i = n add(function() i = i + 100 return i end) until i == 30 end,
  function(add) local n = 0 ::again:: n = n + 1 local i = n add(function() i = i + 100 return i end) if n < 30 then goto again end end,
}
for _, make in ipairs(makers) do
  local made = {}
  make(function(f) made[#made + 1] = f end)
  values(#made)(30)
  for i, f in ipairs(made) do values(f(), f())(i + 100, i + 200) end
end

-- A variable outlives its block however that is left.
for round = 1, 20 do
  local byBreak, byError, byTailCall
  while true do local x = round byBreak = function() return x end break end
  pcall(function() local x = round byError = function() return x end x = -x error() end)
  byTailCall = (function() local x = round * 2 return (function(f, _) return f end)(function() return x end, 0) end)()
  values(byBreak(), byError(), byTailCall())(round, -round, round * 2)
end

-- A function in the middle passes on a variable that it never names.
local function nest(a) return function(b) return function(c) a = a + 1 return a, b, c end end end
local middle = nest(0)
for i = 1, 20 do values(middle("b")("c"))(i, "b", "c") end

local function factorial(n) return n < 2 and 1 or n * factorial(n - 1) end
local shadowed = "outer"
local shadowed = function() return shadowed end
values(factorial(20), shadowed())(2432902008176640000, "outer")

-- _ENV is an ordinary variable.
local function inside(_ENV) answer = (base or 0) + 1 return function() return answer end end
for i = 1, 20 do values(inside{base = i}(), answer)(i + 1, nil) end

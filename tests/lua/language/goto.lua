local expect = require "_expect"
local values = expect.values

local function oddSum(limit)
  local sum = 0
  for i = 1, limit do
    if i % 2 == 0 then goto continue end
    local odd = i
    sum = sum + odd
    ::continue::
  end
  return sum
end

local function find(rows, wanted)
  local row, column
  for r, cells in ipairs(rows) do
    for c, cell in ipairs(cells) do
      if cell == wanted then row, column = r, c goto found end
    end
  end
  do return "absent" end
  ::found::
  return row, column
end

-- Two labels that jump into each other's loop, which no structured statement can express.
local function collatz(n)
  local steps = 0
  if n % 2 == 0 then goto even end
  ::odd::
  if n == 1 then return steps end
  n, steps = 3 * n + 1, steps + 1
  ::even::
  n, steps = n // 2, steps + 1
  if n % 2 == 0 then goto even end
  goto odd
end

for i = 1, 30 do
  values(oddSum(2 * i))(i * i)
  values(find({{1, 2}, {3, 4}}, 3))(2, 1)
  values(find({{1}}, 3))("absent")
  values(collatz(27), collatz(16))(111, 4)
end

-- Jumping back over a declaration makes the variable nil again.
local seen = 0
::top::
do
  local fresh
  assert(fresh == nil)
  fresh, seen = true, seen + 1
  if seen < 30 then goto top end
end

local function refuses(text, source) expect.failure(text, assert, load(source)) end
refuses("no visible label 'out' for <goto> at line 1", "do ::out:: end goto out")
refuses("no visible label 'a'", "::a:: return function() goto a end")
refuses("label 'a' already defined on line 1", "::a:: do ::a:: end")
refuses("jumps into the scope of local 'x'", "goto a local x ::a:: print(x)")
refuses("jumps into the scope of local 'x'", "repeat goto a local x ::a:: until x")
refuses("break outside loop at line 1", "if x then break end")

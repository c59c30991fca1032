-- A closure holds its cells inside, in one of several sizes of object. Each must keep every cell, however it was made.
local expect, perilune = require "_expect", require "perilune"
local tier = ({baseline = 1, optimizing = 2, stress = 2})[require "_setting"]

local function list(first, last, form, separator)
  local parts = {}
  for i = first, last do parts[#parts + 1] = form:gsub("#", i) end
  return table.concat(parts, separator)
end

-- A function has at most 200 locals, so an outer one declares those beyond 150.
local function maker(count)
  local inner = math.min(count, 150)
  return assert(load(([[
    %s
    return function(base, step)
      %s
      local function sum() local total = 0 %s return total end
      base = base + step
      return sum
    end]]):format(list(inner + 1, count, "local v# = #", " "), list(1, inner, "local v# = base + #", " "),
      list(1, count, "total = total + v#", " "))))(), inner
end

for _, count in ipairs {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 17, 64, 65, 255} do
  local make, inner = maker(count)
  local made = {}
  perilune.interpret(function()
    for base = 1, 12 do made[base] = make(base, 1) end
    assert(not tier or perilune.tier(make) == tier, count)

    -- The float fails a guard while the closure may exist only as a recipe.
    made[13] = make(13, 0.5)
  end)()
  collectgarbage()

  for base, sum in ipairs(made) do
    expect.values(sum())(base * inner + count * (count + 1) // 2)
    expect.values(debug.getinfo(sum, "u").nups, debug.getupvalue(sum, count + 1))(count)
  end

  if count > 0 then
    local before = made[1]()
    debug.upvaluejoin(made[1], inner, made[11], inner)
    expect.values(made[1]())(before + 10)
    assert(debug.upvalueid(made[1], inner) == debug.upvalueid(made[11], inner))
  end
end

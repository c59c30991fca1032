-- Compiled select and string.byte, warmed on their usual arguments, agree with the interpreter on all others.
local expect, perilune = require "_expect", require "perilune"
local tier = ({baseline = 1, optimizing = 2, stress = 2})[require "_setting"]

local check = perilune.interpret(function(source, usual, cases)
  local reference = perilune.interpret(load(source, "=case"))
  for _, case in ipairs(cases) do
    local compiled = load(source, "=case")
    -- Stress discards code at random, and may have just done so.
    for _ = 1, 10 do
      for round = 1, 12 do expect.values(compiled(usual(round)))(reference(usual(round))) end
      if not tier or perilune.tier(compiled) == tier then break end
    end
    assert(not tier or perilune.tier(compiled) == tier)
    for _ = 1, 3 do expect.values(pcall(compiled, table.unpack(case, 1, 6)))(pcall(reference, table.unpack(case, 1, 6))) end
  end
end)

check([[local f, i = ... local count, value = f("#", ...), f(i, ...) return count, value]],
  function(round) return select, 1 + round % 5, table.unpack({"a", 2.5, false}, 1, round % 4) end,
  {
    {select, 6, 1, 2, 3, 4}, {select, 7}, {select, -1, 1, 2, 3, "last"}, {select, -7}, {select, 0}, {select, "#"}, {select, "3", "x"},
    {select, 3.0, "x"}, {select, math.maxinteger}, {select, 1 << 32 | 3, "x"}, {select}, {rawequal, 1}, {nil, 1},
  })

check([[local text, first, last = ... local a, b, c = string.byte(text, first, last) return a, b, c]],
  function(round) return "some text of twenty bytes", round, round + 2 end,
  {
    {"abc", 1, 3}, {"abc", 2, 4}, {"abc", 0, 2}, {"abc", -3, -1}, {"abcd", 1, 4}, {"abcd", 1, 2}, {"abcd", 1.0, "3"}, {"", 1, 3},
    {"abc", math.maxinteger, math.mininteger + 1}, {123, 1, 3}, {"abc", 1.5, 3}, {"abc", 1},
  })

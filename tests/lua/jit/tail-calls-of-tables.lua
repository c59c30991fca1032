-- A tail call of a table takes its caller's frame if __call ends in a Lua function, and keeps it for a library function.
local expect, perilune = require "_expect", require "perilune"

local function callable(handler) return setmetatable({}, {__call = handler}) end
local function fixed(target, a, b) return target(a, b) end
local function open(target, ...) return target(...) end

local echo = callable(function(self, ...) return select("#", ...), debug.getinfo(1, "t").istailcall, ... end)
local chained, library, broken = callable(echo), callable(rawlen), callable(nil)
local countdown = callable(function(self, n) if n == 0 then return "done" end return self(n - 1) end)

perilune.interpret(function()
  for round = 1, 30 do
    expect.values(fixed(echo, round, "b"))(2, true, round, "b")
    expect.values(open(echo, table.unpack({1, 2, 3}, 1, round % 4)))(round % 4, true, table.unpack({1, 2, 3}, 1, round % 4))
    expect.values(fixed(chained, 1, 2))(3, true, chained, 1, 2)
    expect.values(open(library))(0)
    expect.values(fixed(math.max, 1, round))(round)
    expect.failure("tail-calls-of-tables.lua:5: attempt to call a table value (local 'target')", fixed, broken)
    expect.failure("tail-calls-of-tables.lua:6: attempt to call a nil value (local 'target')", open)
  end
end)()

expect.values(countdown(300000))("done")
local tier = ({baseline = 1, optimizing = 2, stress = 2})[require "_setting"]
assert(not tier or (perilune.tier(fixed) == tier and perilune.tier(open) == tier))

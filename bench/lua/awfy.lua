-- Presents one benchmark of the Are We Fast Yet suite as a program. A round is one iteration of that suite's harness.
local folder, name, size = ...
package.path = folder .. "/?.lua;" .. package.path

local benchmark = require(name:lower())
local inner_iterations = tonumber(size)

return {
  rounds = 1,
  expected = true,
  run = function() return benchmark:inner_benchmark_loop(inner_iterations) end,
}

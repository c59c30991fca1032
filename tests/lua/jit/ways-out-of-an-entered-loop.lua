-- Code that is entered at a loop ends with that loop, and the interpreter goes on wherever it leads.
local expect, perilune = require "_expect", require "perilune"
local compiles = ({baseline = true, optimizing = true, stress = true})[require "_setting"]

local SOURCE = [[
  local way, point, closed, rounds = ..., {x = 0}, 0, 0
  local closable = setmetatable({}, {__close = function() closed = closed + 1 end})
  ::again::
  rounds = rounds + 1
  for i = 1, 50 do
    local guard <close> = i % 10 == 0 and closable or nil
    point = {x = point.x + i}
    if i == 40 then
      if way == "break" then break end
      if way == "forward" then goto skipped end
      if way == "back" and rounds < 3 then goto again end
      if way == "return" then return point.x, closed end
    end
  end
  point.x = -point.x
  ::skipped::
  return point.x, closed
]]

for way, results in pairs {
  none = {-1275, 5}, ["break"] = {-820, 4}, forward = {820, 4}, back = {-2915, 13}, ["return"] = {820, 3},
} do
  local before = perilune.stats().osr_entries
  -- Under a name of its own, the chunk has no code from an earlier load to start in.
  expect.values(load(SOURCE, expect.new_name())(way))(table.unpack(results))
  assert(not compiles or perilune.stats().osr_entries > before)
end

-- The tests are loaded under a fixed name, so that positions and tracebacks do not depend on where this file is.
local unit = require "luaunit"

local suite = assert(load([[
  local unit, suite = ..., {}
  function suite:setUp() self.list = {1, 2, {name = "three"}} end
  function suite:testEqualTables() for _ = 1, 200 do unit.assertEquals(self.list, {1, 2, {name = "three"}}) end end
  function suite:testDifferentTables() unit.assertEquals(self.list, {1, 2.5, {name = "four"}}) end
  function suite:testLongLists() unit.assertEquals({("x"):rep(20):byte(1, -1)}, {("x"):rep(9, "y"):byte(1, -1)}) end
  function suite:testItems() unit.assertItemsEquals({"a", "b"}, {"b", "a"}) end
  function suite:testFloats() unit.assertAlmostEquals(math.sqrt(2) ^ 2, 2.1, 1e-9) end
  function suite:testPatterns() unit.assertStrMatches("2024-01", "%d+/%d+") end
  function suite:testExpectedError() unit.assertErrorMsgContains("attempt to index", function() return self.a.b end) end
  function suite:testRuntimeError() return self.list[3].name + self.missing end
  function suite:testSkipped() unit.skip "not today" end
  return suite
]], "@suite.lua"))(unit)

-- Times and the outermost frames are all that may differ.
local write, lines = io.write, {}
os.clock, os.date = function() return 0 end, function() return "today" end
function print(...) lines[#lines + 1] = table.concat({...}, "\t") end

for _, format in ipairs{"tap", "text"} do
  local runner = unit.LuaUnit.new()
  runner:setOutputType(format)
  runner.verbosity = unit.VERBOSITY_VERBOSE
  runner:runSuiteByInstances{{"Suite", suite}}
  write(("%d run, %d failed, %d errors\n"):format(runner.result.runCount, runner.result.failureCount, runner.result.errorCount))
end
write((table.concat(lines, "\n"):gsub("[^\n]*lua%-unit%.lua[^\n]*", "")), "\n")

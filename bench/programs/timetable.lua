-- Counts the ways to schedule exams without a clash: backtracking over arrays of counters.
local support = require "support"
local EXAMS, SLOTS = 28, 4

local function make_clashes(random)
  local clashes = {}
  for exam = 1, EXAMS do
    clashes[exam] = {}
    for later = exam + 1, EXAMS do
      if random(100) <= 19 then table.insert(clashes[exam], later) end
    end
  end
  return clashes
end

local function run()
  local clashes = make_clashes(support.random(73))
  local blocked, load = {}, {}
  for slot = 1, SLOTS do
    blocked[slot], load[slot] = {}, 0
    for exam = 1, EXAMS do blocked[slot][exam] = 0 end
  end

  local visited = 0
  local function place(exam, slots_used)
    if exam > EXAMS then return 1 end
    visited = visited + 1
    local ways, others = 0, clashes[exam]
    for slot = 1, math.min(slots_used + 1, SLOTS) do
      local row = blocked[slot]
      if row[exam] == 0 and load[slot] < EXAMS / SLOTS then
        load[slot] = load[slot] + 1
        for i = 1, #others do row[others[i]] = row[others[i]] + 1 end
        ways = ways + place(exam + 1, slot > slots_used and slot or slots_used)
        for i = 1, #others do row[others[i]] = row[others[i]] - 1 end
        load[slot] = load[slot] - 1
      end
    end
    return ways
  end

  local ways = place(1, 0)
  return string.format("%d %d", ways, visited)
end

return {rounds = 4, expected = "15843 2013347", run = run}

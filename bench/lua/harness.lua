-- Runs one benchmark program, checks it and prints "name value" lines for the runner.
--
--   lua harness.lua PROGRAM [ROUNDS [STEADY_SECONDS [UP TO 3 ARGUMENTS]]]
--
-- A program returns {run = function, expected = what run returns, rounds = how many calls make the whole job}.
-- ROUNDS of 0 keeps the program's own count. After the job, rounds go on for STEADY_SECONDS so that a JIT can settle.
-- The runner subtracts that extra time from the process's, so one process gives both figures.
-- This file runs in every engine that is compared, so it keeps to Lua 5.1.

local path = assert(arg[1], "usage: harness.lua PROGRAM [ROUNDS [STEADY_SECONDS [UP TO 3 ARGUMENTS]]]")
local steady_seconds = tonumber(arg[3]) or 0

local folder = arg[0]:match("^(.*[/\\])") or "./"
package.path = folder .. "?.lua;" .. package.path
-- Debian installs some portable libraries for 5.1 only.
for _, version in ipairs {"5.4", "5.1"} do
  package.path = ("%s;/usr/share/lua/%s/?.lua;/usr/share/lua/%s/?/init.lua"):format(package.path, version, version)
end

-- os.clock counts every thread of the process, a background compiler included, so it is the last resort.
local function find_clock()
  for _, source in ipairs {{"fiber", "now"}, {"peers", "now"}, {"socket", "gettime"}} do
    local found, module = pcall(require, source[1])
    if found and module[source[2]] then return module[source[2]] end
  end
  return os.clock
end

local function report(name, value)
  print(name .. " " .. tostring(value))
end

local function read(file_name)
  local file = io.open(file_name)
  if not file then return nil end
  local text = file:read("*a")
  file:close()
  return text
end

-- A line such as "-- Needs: Lua 5.4, dkjson" names a language version or modules.
local function unmet_need(source)
  for need in (source:match("\n%-%- Needs: ([^\r\n]*)") or ""):gmatch("[^, ][^,]*") do
    if need:find("^Lua ") then
      if _VERSION ~= need then return need end
    else
      local found, message = pcall(require, need)
      if not found then
        -- A module that is there and fails to load is a failure, not a reason to skip.
        if not tostring(message):find("'" .. need .. "' not found", 1, true) then error(message, 0) end
        return need
      end
    end
  end
end

local need = unmet_need(assert(read(path), "cannot read " .. path))
if need then
  report("skipped", "needs " .. need)
  return
end

local now = find_clock()
local program = assert(loadfile(path))(arg[4], arg[5], arg[6])
local expected = program.expected

local function round()
  local start = now()
  local result = program.run()
  local seconds = now() - start
  if expected == nil then expected = result end
  if result == nil or result ~= expected then
    error(("wrong result: %s instead of %s"):format(tostring(result), tostring(expected)), 0)
  end
  return seconds
end

local function median_of_later_half(times)
  local later = {}
  for index = math.floor(#times / 2) + 1, #times do later[#later + 1] = times[index] end
  table.sort(later)
  return (later[math.floor((#later + 1) / 2)] + later[math.ceil((#later + 1) / 2)]) / 2
end

local rounds = tonumber(arg[2]) or 0
if rounds == 0 then rounds = program.rounds or 5 end

local times = {}
for index = 1, rounds do times[index] = round() end

local job_end = now()
local peak_kilobytes = (read("/proc/self/status") or ""):match("VmHWM:%s*(%d+)")
if steady_seconds > 0 then
  repeat times[#times + 1] = round() until now() - job_end >= steady_seconds or #times >= 10000
end

report("result", expected)
report("steady_seconds", ("%.9f"):format(median_of_later_half(times)))
if peak_kilobytes then report("peak_kilobytes", peak_kilobytes) end
local is_perilune, perilune = pcall(require, "perilune")
if is_perilune then
  report("compile_failures", perilune.stats().compile_failures)
end
report("extra_seconds", ("%.6f"):format(now() - job_end))

-- The start of each driver: what programs call to print their traces. A program may change any global and the methods of strings, so
-- all that is needed after one starts is in locals.
local ipairs, next, pcall, tostring, type = ipairs, next, pcall, tostring, type
local find, format, gsub, number_type = string.find, string.format, string.gsub, math.type
local concat, pack, sort, write = table.concat, table.pack, table.sort, io.write
local has_fiber, fiber = pcall(require, "fiber")
local has_perilune, perilune = pcall(require, "perilune")

-- The driver stays interpreted, so that the counters describe the programs alone.
local function opaque(f)
  if has_perilune then perilune.interpret(f) end
  return f
end
opaque(opaque)

local function describe(value, seen)
  local kind = number_type(value) or type(value)
  if kind == "float" then return value ~= value and "nan" or format("%.17gf", value) end
  if kind == "string" then
    -- Lua 5.4.4 blames an earlier line for an integer division by zero.
    local divided = find(value, "divide by zero", 1, true) or find(value, "perform 'n", 1, true)
    return format("%q", divided and gsub(value, ":%d+:", ":") or value)
  end
  if kind == "function" or kind == "thread" then return kind end
  if kind ~= "table" then return tostring(value) end
  if seen[value] then return "table" .. seen[value] end
  seen.count = seen.count + 1
  seen[value] = seen.count
  if seen.count > 40 then return "table" end

  local names, items = {}, {}
  for key, item in next, value do
    local name = describe(key)
    names[#names + 1], items[name] = name, item
  end
  sort(names)
  for index, name in ipairs(names) do names[index] = name .. "=" .. describe(items[name], seen) end
  return "{" .. concat(names, " ") .. "}"
end
opaque(describe)

local trace = opaque(function(...)
  local values, seen = pack(...), {count = 0}
  for index = 1, values.n do values[index] = describe(values[index], seen) end
  write(concat(values, " "), "\n")
end)

local wait = has_fiber and fiber.sleep or opaque(function() end)

local GLOBALS = {"assert", "error", "getmetatable", "ipairs", "next", "pairs", "pcall", "rawequal", "rawget", "rawlen", "rawset", "select",
  "setmetatable", "tonumber", "tostring", "type", "xpcall"}
local LIBRARIES = {"coroutine", "math", "string", "table"}
local COUNTERS = {"optimizing_compiles", "osr_entries", "deopts", "compile_failures", "baseline_compiles", "shared_functions"}

local copy_of_globals = opaque(function()
  local environment = {trace = trace, opaque = opaque, wait = wait}
  for _, name in ipairs(GLOBALS) do environment[name] = _G[name] end
  for _, name in ipairs(LIBRARIES) do
    environment[name] = {}
    for key, value in next, _G[name] do environment[name][key] = value end
  end
  return environment
end)

local stats = has_perilune and perilune.stats or opaque(function() return {} end)

-- Ends a trace with how much each counter has grown.
local finish = opaque(function(seed, before)
  local after = stats()
  write("== ", seed)
  for _, name in ipairs(COUNTERS) do write(" ", (after[name] or 0) - (before[name] or 0)) end
  write("\n")
  io.stdout:flush()
end)

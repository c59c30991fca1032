-- Runs generated programs, each in its own environment, and prints their traces.
local has_fiber, fiber = pcall(require, "fiber")
local has_perilune, perilune = pcall(require, "perilune")

-- The driver stays interpreted, so that the counters describe the programs alone.
local function opaque(f)
  if has_perilune then perilune.interpret(f) end
  return f
end
opaque(opaque)

local function describe(value, seen)
  local kind = math.type(value) or type(value)
  if kind == "float" then return value ~= value and "nan" or ("%.17gf"):format(value) end
  if kind == "string" then
    -- Lua 5.4.4 blames an earlier line for an integer division by zero.
    local divided = value:find("divide by zero", 1, true) or value:find("perform 'n", 1, true)
    return ("%q"):format(divided and value:gsub(":%d+:", ":") or value)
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
  table.sort(names)
  for index, name in ipairs(names) do names[index] = name .. "=" .. describe(items[name], seen) end
  return "{" .. table.concat(names, " ") .. "}"
end
opaque(describe)

local trace = opaque(function(...)
  local values, seen = table.pack(...), {count = 0}
  for index = 1, values.n do values[index] = describe(values[index], seen) end
  io.write(table.concat(values, " "), "\n")
end)

local wait = has_fiber and fiber.sleep or opaque(function() end)

local check = opaque(function(seed, source)
  local environment = {trace = trace, opaque = opaque, wait = wait}
  for name in ([[assert error getmetatable ipairs next pairs pcall rawequal rawget rawlen rawset select setmetatable
      tonumber tostring type xpcall]]):gmatch("%a+") do
    environment[name] = _G[name]
  end
  for name in ("coroutine math string table"):gmatch("%a+") do
    environment[name] = {}
    for key, value in pairs(_G[name]) do environment[name][key] = value end
  end

  local before = has_perilune and perilune.stats()
  local chunk, problem = load(source, "=program", "t", environment)
  if chunk then trace("ended", pcall(chunk)) else trace("invalid", problem) end

  io.write("== ", seed)
  if has_perilune then
    local after = perilune.stats()
    for name in ("optimizing_compiles osr_entries deopts compile_failures"):gmatch("%S+") do
      io.write(" ", after[name] - before[name])
    end
  end
  io.write("\n")
  io.stdout:flush()
end)

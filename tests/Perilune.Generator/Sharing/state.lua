
-- Runs a program that takes an input, in a state that runs nothing else. The input's bits from 6 up say how the state differs.
local INHERITS, OWN_GLOBALS, REORDERED, REDEFINED, TWICE, APART = 1 << 6, 1 << 7, 1 << 8, 1 << 9, 1 << 10, 1 << 11
local load, setmetatable, getupvalue, upvaluejoin = load, setmetatable, debug.getupvalue, debug.upvaluejoin

-- Makes one function share the other's first upvalue, if both mean the same by it.
local join = opaque(function(f, g)
  local name = type(f) == "function" and type(g) == "function" and getupvalue(f, 1)
  if name and name ~= "" and name == getupvalue(g, 1) then upvaluejoin(f, 1, g, 1) end
end)

local reordered = opaque(function(original)
  local keys, copy = {}, {}
  for key in next, original do keys[#keys + 1] = key end
  sort(keys)
  for index = #keys, 1, -1 do copy[keys[index]] = original[keys[index]] end
  return copy
end)

local new_environment = opaque(function(input, extras)
  local environment = input & (OWN_GLOBALS | APART) == 0 and _G or copy_of_globals()
  for _, name in ipairs({"trace", "opaque", "wait", "debug", "join", "import", "export", "variant"}) do
    environment[name] = extras[name]
  end
  if input & REORDERED ~= 0 then
    environment.math, environment.string = reordered(environment.math), reordered(environment.string)
    if environment ~= _G then environment = reordered(environment) end
  end
  if input & REDEFINED ~= 0 then
    local math, string = environment.math, environment.string
    math.floor, math.ceil, math.min, math.max = math.ceil, math.floor, math.max, math.min
    string.upper, string.byte, environment.tonumber = string.lower, string.len, math.tointeger
  end
  return input & INHERITS ~= 0 and setmetatable({}, {__index = environment}) or environment
end)

-- The comment tells this text from that of other trials. The host's "load_chunk" loads a LuaChunk; without it, states share by text.
local check = opaque(function(source, input, turns, comment, load_chunk)
  local environment, library
  local twin, exports = {}, {}

  local loaded = opaque(function(text, name)
    if load_chunk then return load_chunk(text .. comment, name, environment) end
    local chunk, problem = load(text .. comment, "@" .. name, "t", environment)
    return chunk or error(problem, 0)
  end)
  local extras = {trace = trace, opaque = opaque, wait = wait, debug = debug, join = join, variant = input}
  extras.export = opaque(function(variables) exports = variables end)
  extras.import = opaque(function(text)
    library = library or loaded(text, "library")(input, {})
    return library
  end)

  environment = new_environment(input, extras)
  local second_environment = input & TWICE ~= 0 and (input & APART ~= 0 and new_environment(input, extras) or environment)
  local before = stats()
  local is_valid, chunk = pcall(loaded, source, "program")
  if not is_valid then
    trace("invalid", chunk)
  elseif second_environment then
    trace("first", pcall(chunk, input, twin, turns))
    environment, twin = second_environment, exports
    trace("second", pcall(loaded(source, "program"), input, twin, turns))
    trace("ended", true, twin)
  else
    trace("ended", pcall(chunk, input, twin, turns))
  end
  finish(input, before)
end)

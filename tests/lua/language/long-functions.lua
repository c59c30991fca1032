-- A very long function gets its code in parts, before the compiler knows what its later statements capture or jump to.
local filler = ("count = count + 1\n"):rep(5000)
local function run(text, ...)
  -- The JIT refuses functions of this size.
  return require("perilune").interpret(assert(load((text:gsub("FILLER", filler)), "=long")))(...)
end

assert(run([[
  local count, early = 0, ...
  local limit <const> = 3
  FILLER
  local function bump() early = early + limit end
  bump()
  return early + count
]], 4) == 5007)

assert(run [[
  return (function(count, step)
    FILLER
    ;(function() count = count + step end)()
    return count
  end)(1, 2)
]] == 5003)

assert(run [[
  local count, rounds = 0, 0
  ::again::
  rounds = rounds + 1
  FILLER
  if rounds == 2 then goto skip end
  FILLER
  ::skip::
  FILLER
  if rounds < 3 then goto again end
  return count
]] == 40000)

local closed = {}
run([[
  local count, log = 0, ...
  local guard <close> = setmetatable({}, { __close = function() log[1] = count end })
  FILLER
  if count > 0 then goto done end
  local skipped = 1
  ::done::
]], closed)
assert(closed[1] == 5000)

assert(select(2, load("local count " .. filler .. "goto nowhere " .. filler, "=long")):find("no visible label 'nowhere'", 1, true))
assert(select(2, pcall(run, "local count = 0 FILLER count = count .. {}")):find "^long:5001: attempt to concatenate a table value")


-- Runs a generated program in an environment of its own, so that many can run in one state.
local check = opaque(function(seed, source)
  local before = stats()
  local chunk, problem = load(source, "=program", "t", copy_of_globals())
  if chunk then trace("ended", pcall(chunk)) else trace("invalid", problem) end
  finish(seed, before)
end)

local expect = require "_expect"
local values = expect.values
local create, resume, yield, status, wrap = coroutine.create, coroutine.resume, coroutine.yield, coroutine.status, coroutine.wrap

for _ = 1, 10 do
  local co
  co = create(function(...)
    values(status(co), coroutine.isyieldable(), coroutine.running())("running", true, co, false)
    values(wrap(status)(co))("normal")
    values(resume(co))(false, "cannot resume non-suspended coroutine")
    values(yield(...))()
    return yield(nil, nil)
  end)
  values(status(co), resume(co, 1, nil))("suspended", true, 1, nil)
  values(resume(co))(true, nil, nil)
  values(resume(co, "a", "b"))(true, "a", "b")
  values(status(co), resume(co))("dead", false, "cannot resume dead coroutine")
end
values(coroutine.isyieldable(), select(2, coroutine.running()))(false, true)
expect.failure("attempt to yield from outside a coroutine", yield)

local function walk(depth) if depth > 0 then walk(depth - 1) yield(depth) walk(depth - 1) end end
local visited, sum = 0, 0
for depth in wrap(function() walk(8) end) do visited, sum = visited + 1, sum + depth end
values(visited, sum)(255, 502)

-- An error ends the coroutine and reaches the resumer as it is.
local token = {}
local failing = create(function() yield() error(token) end)
resume(failing)
values(resume(failing))(false, token)
values(coroutine.close(failing))(false, token)
values(coroutine.close(failing))(true)
values(pcall(wrap(error), token))(false, token)
expect.failure("cannot close a running coroutine", coroutine.close, (coroutine.running()))

-- Yielding passes through pcall, xpcall, metamethods and iterators, and each goes on with what the resumer gives.
local function ask() return yield() end
local asking = setmetatable({}, {__add = ask, __lt = ask, __index = ask, __concat = ask, __len = ask, __eq = ask, __call = ask})
local function everywhere()
  local first
  for item in ask do first = item break end
  local _, handled = xpcall(function() error(ask()) end, function(e) return e * 10 end)
  return first, handled, select(2, pcall(ask)), asking + 1, asking < 1, asking.x, "a" .. asking, #asking, asking == {}, (asking())
end
for _ = 1, 10 do
  local step = wrap(everywhere)
  for i = 0, 9 do values(step(i))() end
  values(step(10))(1, 20, 3, 4, true, 6, 7, 8, true, 10)
end

expect.failure("attempt to yield across a C-call boundary", wrap(function() table.sort({1, 2, 3}, yield) end))
expect.failure("attempt to yield across a C-call boundary", wrap(function() string.gsub("a", ".", yield) end))
for _, name in ipairs {"close", "isyieldable", "resume", "status"} do
  expect.failure("(thread expected, got number)", coroutine[name], 1)
end

-- A suspended coroutine shares its variables with closures outside it.
local step = wrap(function() local n = 0 yield(function() n = n + 1 end) while true do yield(n) end end)
local bump = step()
for i = 1, 20 do bump() values(step())(i) end

local expect = require "_expect"
local values = expect.values

local log
local function resource(name, action)
  return setmetatable({}, {__close = function(_, problem)
    log[#log + 1] = problem and name .. "(" .. problem .. ")" or name
    if action then action() end
  end})
end

local function trace(wanted, f)
  for _ = 1, 6 do
    log = {}
    local outcome = table.pack(pcall(f))
    for i = 1, outcome.n do log[#log + 1] = tostring(outcome[i]) end
    values(table.concat(log, " "))(wanted)
  end
end

trace("b a true 1 nil 3", function()
  local a <close>, _ <const> = resource "a", 0
  local none <close> = nil
  local no <close> = false
  local b <close> = resource "b"
  return 1, nil, 3
end)

trace("1 2 jump true", function()
  for i = 1, 5 do local _ <close> = resource(tostring(i)) if i == 2 then break end end
  do local _ <close> = resource "jump" goto out end
  ::out::
end)

-- A call in a return is no tail call here, and the results are taken before the handler runs.
trace("callee a true before", function()
  local state = "before"
  local _ <close> = resource("a", function() state = "after" end)
  return (function() log[#log + 1] = "callee" return state end)()
end)

trace("c(first) b(first) a(second) false second", function()
  local a <close> = resource "a"
  local b <close> = resource("b", function() error("second", 0) end)
  local c <close> = resource "c"
  error("first", 0)
end)

trace("handler a(handled) true false handled", function()
  return xpcall(function() local _ <close> = resource "a" error() end, function() log[#log + 1] = "handler" return "handled" end)
end)

-- The fourth value of a generic for is closed too.
trace("ended left failed(oops) false oops", function()
  for _ in next, {1}, nil, resource "ended" do end
  for _ in next, {1}, nil, resource "left" do break end
  for _ in next, {1}, nil, resource "failed" do error("oops", 0) end
end)

trace("paused a true true", function()
  local co = coroutine.create(function() local _ <close> = resource "a" coroutine.yield() end)
  coroutine.resume(co)
  log[#log + 1] = "paused"
  return coroutine.close(co)
end)

trace("a between true kept", function()
  local step = coroutine.wrap(function() local _ <close> = resource("a", coroutine.yield) return "kept" end)
  step()
  log[#log + 1] = "between"
  return step()
end)

expect.failure("variable 'plain' got a non-closable value", function() local plain <close> = {} end)
expect.failure("metamethod 'close'", function() local r <close> = resource "a" getmetatable(r).__close = nil end)
expect.failure("attempt to assign to const variable 'x'", assert, load "local x <close> = nil; x = 1")
expect.failure("attempt to assign to const variable 'x'", assert, load "local x <const> = 1; return function() x = 2 end")
expect.failure("multiple to-be-closed variables in local list", assert, load "local a <close>, b <close>")

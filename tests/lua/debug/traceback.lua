local expect = require "_expect"

local function trace(source, name, ...)
  local worker = coroutine.create(assert(load(source, name)))
  return worker, select(2, coroutine.resume(worker, ...))
end

local _, text = trace([[
local library = {}
local function inner(last) return last and debug.traceback("message") or "" end
function library.middle(last) return (inner(last)) end
local function relay(last) return library.middle(last) end
local text
for i = 1, 40 do text = select(2, pcall(function() return (relay(i == 40)) end)) end
return text]], "=hot")
expect.values(text)([[
message
stack traceback:
	hot:2: in upvalue 'inner'
	hot:3: in function <hot:3>
	(...tail calls...)
	hot:6: in function <hot:6>
	[C]: in function 'pcall'
	hot:6: in main chunk]])

-- A coroutine keeps its frames while it is suspended, and after an error.
local worker = trace("local function f() coroutine.yield() error 'late' end\nf()", "=caf\xE9")
expect.values(debug.traceback(worker))("stack traceback:\n\t[C]: in function 'coroutine.yield'\n\tcaf\xE9:1: in local 'f'\n\tcaf\xE9:2: in main chunk")
coroutine.resume(worker)
collectgarbage()
expect.values(debug.traceback(worker, 7, 2))("7\nstack traceback:\n\tcaf\xE9:2: in main chunk")

worker = trace("local function down(n) if n == 0 then coroutine.yield() end down(n - 1) end down(100)", "=deep")
text = debug.traceback(worker)
expect.values(select(2, text:gsub("\n", "")), text:match "skipping (%d+) levels")(22, "81")

_, text = trace("return select(2, xpcall(function() return nil + 1 end, function() return (debug.traceback()) end))", "=handler")
expect.values(text:match "\n\t(.-)\n")("handler:1: in metamethod 'add'")

local object = {}
expect.values(debug.traceback(object), debug.traceback(false), debug.traceback("far", 1000))(object, false, "far\nstack traceback:")

-- Each of these errors is caught far above the handler that it is in, which must not take time in proportion.
local function recurse() assert(pcall(recurse)) end
expect.values(xpcall(error, function() return pcall(recurse) or "survived" end))(false, "survived")

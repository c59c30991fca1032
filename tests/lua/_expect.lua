-- Assertions for the library tests. Values are compared with their kinds, so 1 is not 1.0.
local expect = {}

local function show(...)
  local parts = {...}
  for i = 1, select("#", ...) do
    local value = parts[i]
    parts[i] = type(value) == "string" and ("%q"):format(value) or tostring(value)
  end
  return table.concat(parts, ", ")
end

local function same(left, right)
  return math.type(left) == math.type(right) and (left == right or (left ~= left and right ~= right))
end

-- expect.values(f(x))(1, 2) checks that the call gives exactly 1 and 2.
function expect.values(...)
  local actual = table.pack(...)
  return function(...)
    local wanted, agrees = {...}, actual.n == select("#", ...)
    for i = 1, actual.n do agrees = agrees and same(actual[i], wanted[i]) end
    if not agrees then error(("got %s; wanted %s"):format(show(table.unpack(actual, 1, actual.n)), show(...)), 2) end
  end
end

-- The call must fail with a message that contains the text.
function expect.failure(text, f, ...)
  local ok, message = pcall(f, ...)
  if ok or not tostring(message):find(text, 1, true) then
    error(("got %s; wanted an error with %q"):format(show(ok, message), text), 2)
  end
end

-- Calls the function from under so many frames, which takes compiled code past its native stack.
function expect.deeply(depth, f, ...)
  if depth == 0 then return f(...) end
  return (expect.deeply(depth - 1, f, ...))
end

-- A chunk name that no state of this process has used, so that a chunk learns from nothing.
function expect.new_name()
  return ("=chunk %x"):format(math.random(0))
end

-- A running hash of results, for generated tests whose expected output comes from reference Lua.
function expect.digest()
  local hash = 0
  return function(...)
    local text = show(...)
    for i = 1, #text do hash = (hash ~ text:byte(i)) * 0x100000001B3 end
    return ("%016x"):format(hash)
  end
end

return expect

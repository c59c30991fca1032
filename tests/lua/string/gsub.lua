-- gsub with each kind of replacement.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

is(("banana"):gsub("an", "AN"))("bANANa", 2)
is(("banana"):gsub("a", "", 2))("bnna", 2)
is(("banana"):gsub("a", "", 0))("banana", 0)
is(("aaa"):gsub("^a", 1.5))("1.5aa", 1)
is(("ab c"):gsub(" *", "."))(".a.b.c.", 4)
is(("ab"):gsub("%w*", "<%0>"))("<ab>", 1)
is((""):gsub("", "x"))("x", 1)
is(("k=v"):gsub("(%w)=()(%w)", "%3%%%2%1"))("v%3k", 1)
is(("ab"):gsub(".", "%1%1"))("aabb", 2)
is(("a"):gsub("(a", "fine"))("fine", 1)
is(("a"):gsub("b", "%"))("a", 0)
fails("invalid capture index %2", string.gsub, "a", "(a)", "%2")
fails("invalid use of '%' in replacement string", string.gsub, "a", "a", "%")
fails("invalid use of '%' in replacement string", string.gsub, "a", "a", "%a")
fails("unfinished capture", string.gsub, "a", "(a", "%1")
fails("unfinished capture", string.gsub, "a", "(a", {})
fails("string/function/table expected, got boolean", string.gsub, "a", "a", true)

is(("$a $b $c $d"):gsub("%$(%a)", {a = "one", b = 2, c = false}))("one 2 $c $d", 4)
is(("abc"):gsub("().", {"x", nil, "z"}))("xbz", 3)
is(("a b"):gsub("%a", setmetatable({a = 1}, {__index = function(_, key) return key:upper() end})))("1 B", 2)
fails("invalid replacement value (a table)", string.gsub, "a", "a", {a = {}})
fails("invalid replacement value (a boolean)", string.gsub, "a", "a", function() return true end)

local seen = {}
is(("a1 b2 c3"):gsub("(%a)(%d)", function(letter, digit)
  seen[#seen + 1] = letter
  if letter ~= "b" then return expect.deeply(5000, string.rep, letter, digit), "dropped" end
end))("a b2 ccc", 3)
is(table.concat(seen))("abc")
is(("a"):rep(32):gsub(("(a)"):rep(32), function(...) return select("#", ...) end))("32", 1)

-- The callback uses the matcher and the builder that its caller was using.
is(("ab cd"):gsub("(%a)(%a)", function(first, second)
  return ("%s%s"):format(second, (first:gsub(".", "[%0]")))
end))("b[a] d[c]", 2)

local calls = 0
fails("second", string.gsub, "abc", ".", function()
  calls = calls + 1
  return calls == 2 and error("second") or "x"
end)
is(calls, ("abc"):gsub(".", "y"))(2, "yyy", 3)
fails("attempt to yield across", coroutine.wrap(function() return ("a"):gsub(".", coroutine.yield) end))
is(("ab"):gsub(".", coroutine.wrap(function(letter)
  while true do letter = coroutine.yield(letter:byte()) end
end)))("9798", 2)

local function nest() return (("a"):gsub("a", nest)) end
fails("stack overflow", nest)
assert(("ab"):rep(50000):gsub("b", "cd") == ("acd"):rep(50000))

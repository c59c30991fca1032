-- find, match and gmatch.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

is(("a.b.c"):find(".", 3, true))(4, 4)
is(("f(x)"):find("x)"))(3, 4)
is(("abc"):find("", 4))(4, 3)
is(("abc"):find("", 5))(nil)
is(("abc"):find("b*", 5))(nil)
is(("abcabc"):find("b", -3))(5, 5)
is(("a\0b"):find("%z(.)()"))(2, 3, "b", 4)
is(string.find(12345, 34))(3, 4)

is(("key = value"):match("^(%w+)%s*=%s*(%w+)$"))("key", "value")
is(("  padded text \n"):match("^%s*(.-)%s*$"))("padded text")
is(("dir/sub/file.tar.gz"):match("^(.*)/(.-)%.(.*)$"))("dir/sub", "file", "tar.gz")
is(("abc"):match("((a)(b)?)"))(nil)
is(("abc"):match("((a)(b?))()"))("ab", "a", "b", 3)
is(("aab"):match("a?a?ab"))("aab")
is(("xaby"):match("^ab", 2))("ab")
is(("a$b^"):match("a$b^"))("a$b^")
is(("say 'it' or \"that\""):match("([\"'])(.-)%1", 9))('"', "that")
is(("aa"):match("()%1"))(nil)
is(("aaabaa"):match("(a+)b%1"))("aa")
is(("if (a and (b or c)) then (d"):match("%b()"))("(a and (b or c))")
is(("((a)"):match("%b()"), ("|a|b|"):match("%b||"), ("(("):match("%b()"))("(a)", "|a|", nil)
is(("other the"):find("%f[%a]the%f[%A]"))(7, 9)

local function members(class)
  local found = ""
  for code = 0, 255 do found = found .. (string.char(code):match("^" .. class .. "$") or "") end
  return found
end
is(members "%d", members "%s", members "%x")("0123456789", "\t\n\v\f\r ", "0123456789ABCDEFabcdef")
is(members "%p")("!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~")
is(#members "%a", #members "%l", #members "%u", #members "%w", #members "%c", #members "%g", #members ".")(52, 26, 26, 62, 33, 94, 256)
is(#members "%A", #members "[^%W]", #members "[^\0-\254]", #members "[z-a]")(204, 62, 1, 0)
is(members "[]a]", members "[a-]", members "[%]%-]", members "[+-.]", members "%y")("]a", "-a", "-]", "+,-.", "y")
is(members "[\126-\129]")("\126\127\128\129")

local function all(...)
  local found = {}
  for first, second in string.gmatch(...) do found[#found + 1] = first .. (second or "") end
  return table.concat(found, "|")
end
is(all("one two  three", "%a+"), all("a=1,b=2", "(%w)=(%w)"), all("abc", "()"))("one|two|three", "a1|b2", "1|2|3|4")
is(all("a,,b", "[^,]*"), all("^a^a", "^a"), all("1 2 3", "%d", -3), all("ab", ".*", 4))("a||b", "^a|^a", "2|3", "")
local step = ("a b"):gmatch("%a")
is(step(), coroutine.wrap(step)())("a", "b")
is(step())()
is(step())()

-- A fault is reported only when matching reaches it.
for pattern, message in pairs {
  ["a%"] = "malformed pattern (ends with '%')", ["a[b"] = "malformed pattern (missing ']')", ["a[]"] = "missing ']'",
  ["a[%]"] = "missing ']'", ["a%b("] = "missing arguments to '%b'", ["a%fb"] = "missing '[' after '%f' in pattern",
  ["a)"] = "invalid pattern capture", ["a(b"] = "unfinished capture", ["a%1"] = "invalid capture index %1",
  ["(a%1)"] = "invalid capture index %1", ["a%0"] = "invalid capture index %0", ["a" .. ("()"):rep(33)] = "too many captures",
} do
  fails(message, string.match, "ab", pattern)
  is(("xyz"):match(pattern))(nil)
end
is(select("#", ("a"):rep(32):match(("(a)"):rep(32))))(32)

-- Only repetitions that matched something, and captures, count towards the limit.
local run = ("a"):rep(300)
is(run:find(("a?"):rep(199)))(1, 199)
is(run:find(("b*"):rep(1000)))(1, 0)
is(run:find("(a)" .. ("a?"):rep(197)))(1, 198, "a")
fails("pattern too complex", string.find, run, ("a?"):rep(200))
fails("pattern too complex", string.find, run, "(a)" .. ("a?"):rep(198))
fails("pattern too complex", string.find, ("ab"):rep(200), ("a+b"):rep(200))

-- Matches on both sides of the points at which a long search looks up.
for _, gap in ipairs {15, 16, 17, 63, 64, 65, (1 << 18) - 3, 1 << 18, (1 << 21) // 6 - 2, 600000} do
  local text = ("."):rep(gap) .. "needle7."
  is(text:find("needle", 1, true))(gap + 1, gap + 6)
  is(text:find("needle%d"))(gap + 1, gap + 7)
  is(text:find("%a+"))(gap + 1, gap + 6)
  is(text:find("^.-e"))(1, gap + 2)
  is(text:reverse():find("^.*e"))(1, 7)
end

-- More patterns than the cache holds.
for i = 1, 2000 do is(("<" .. i .. ">"):match("(%p)" .. i .. "%p"))("<") end

-- A plain search that pauses far into its subject goes on from there.
assert((("a"):rep(9e6) .. "b"):find("ab", 1, true) == 9e6)

-- What reference Lua takes hours over, or has no limit for.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

local blanks = (" "):rep(1e6) .. "x"
is(blanks:find("%s+$"))(nil)
is(blanks:match("(.-)y"))(nil)
is((""):rep(math.maxinteger))("")

local text = ("a"):rep(2e6)
is(text:find("^" .. ("."):rep(32000)))(1, 32000)
fails("pattern too complex", string.find, text, ("."):rep(40000))
fails("pattern too complex", string.find, text, "^" .. text)
fails("pattern too complex", string.find, text, "[" .. text .. "]")
is(text:find(text, 1, true))(1, 2000000)

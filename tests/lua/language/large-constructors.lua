-- A large constructor of constants is built without instructions. It must give what the same fields give in ordinary code.
local function same(a, b)
  if type(a) ~= "table" then
    assert(a == b and math.type(a) == math.type(b) and (a ~= 0 or 1 / a == 1 / b), a)
    return
  end
  assert(#a == #b)
  for key, value in pairs(a) do same(value, b[key]) end
  for key in pairs(b) do assert(a[key] ~= nil) end
end

local fields = {
  "1", "-1", "0", "-0", "-0.0", "1.5", "-1e308", "0x7fffffffffffffff", "0xffffffffffffffff", "-9223372036854775808", "127", "-64",
  "true", "false", "'a\\n\\65'", "[[\nlong]]", "''", "{}", "{1, nil, 3}", "{nil}", "{a = 1, b = {c = 'd'}; 'e',}", "{a = 1, a = 2}",
  "{a = 1, a = nil}", "{[1] = 'x', [2.0] = 'y', [-3] = 'z', [0.5] = 1, [true] = false, ['and'] = 1}", "{__index = {}}",
  "{'a', [1] = 'b'}", "{[1] = 'b', 'a'}", "-2^2", "1 + 1", "(1)", "- -1", "'a' .. 'b'", "-'2'", "#{1, 2}", "math.pi", "{[1 + 1] = 2}",
}
for _, field in ipairs(fields) do
  local expected = load("return " .. field)()
  for _, form in ipairs { "%s,", "k = %s;" } do
    local make = assert(load("return {" .. form:format(field):rep(1200) .. "}"))
    for _ = 1, 5 do
      local made = make()
      assert(#made == (form == "%s," and 1200 or 0))
      same(expected, made[form == "%s," and 1200 or "k"])
      assert(type(expected) ~= "table" or made.k or made[1] ~= made[2])
      made[1200], made.k = "changed", "changed"
    end
  end
end

-- Large parts of a constructor that is not constant, at any depth.
local list = "{" .. ("7,"):rep(2000) .. "}"
local mixed = load("return {" .. ("{"):rep(100) .. list .. ", print, " .. list .. ("}"):rep(100) .. ", ...}")(8)
assert(mixed[2] == 8)
for _ = 1, 100 do mixed = mixed[1] end
assert(#mixed[1] == 2000 and mixed[2] == print and mixed[3][2000] == 7)

-- Errors keep their places, and the lines after the data are right.
local lines = ("1,\n"):rep(2000)
assert(select(2, load("return {" .. lines .. "1 2}", "=data")) == "data:2001: '}' expected (to close '{' at line 1) near '2'")
assert(select(2, load("return {" .. lines .. "3x}", "=data")) == "data:2001: malformed number near '3x'")
assert(select(2, pcall(load("local t = {" .. lines .. "}\nerror(#t .. '')", "=data"))) == "data:2002: 2000")
assert(select(2, pcall(load("return {" .. lines .. "[nil] = 1}", "=data"))):match "^data:2001: .*index is nil")
assert(not load("return " .. ("{"):rep(300) .. lines .. ("}"):rep(300)))
assert(#load(string.dump(load("return {" .. lines .. "}"), true))() == 2000)

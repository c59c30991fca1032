local sample = require "_toml_sample"
local toml = require "toml"

sample.check(sample.text)
sample.check((sample.text:gsub("\n", "\r\n")))

-- Often enough for every setting to compile both halves.
local first = toml.encode(toml.decode(sample.text))
local text = first
for _ = 1, 30 do
  sample.check(text)
  text = toml.encode(toml.decode(text))
  assert(text == first)
end

assert(toml.encode {b = {c = {}}, a = toml.array(), ["d e"] = {{f = 1.0}, {g = toml.datetime("2000-02-29")}}} == [=[
a = []

[b]

[b.c]

[["d e"]]
f = 1.0

[["d e"]]
g = 2000-02-29
]=])

for _, case in ipairs {
  {"a = 1\na = 2", "line 2: a is already defined"},
  {"[a]\n[a]", "line 2: a is already defined"},
  {"a.b = 1\n[a]", "line 2: a is already defined"},
  {"[a.b]\n[a]\nb.c = 1", "line 3: b is already defined"},
  {"a = {}\n[a.b]", "line 2: a is already defined"},
  {"a = []\n[[a]]", "line 2: a is already defined"},
  {"[[a]]\n[a]", "line 2: a is already defined"},
  {"a = {b = 1,}", "line 1: key expected"},
  {"a = [1 2]", "line 1: ']' expected"},
  {"a = 1 b = 2", "line 1: end of line expected"},
  {"a =", "line 1: value expected"},
  {"a = 'b\n'", "line 1: unterminated string"},
  {'a = "\\x41"', "line 1: invalid escape"},
  {'a = "\\uD800"', "line 1: escape is not a Unicode scalar value"},
  {"\n# \1", "line 2: control character"},
  {"a = '\255'", "line 1: invalid UTF-8"},
} do
  local document, message = toml.decode(case[1])
  assert(document == nil and message == case[2], message or case[1])
end

for word in ("01 1__0 _1 1_ 1. .5 1e 0x_1 -0x1 0b2 9223372036854775808 0x8000000000000000 True 1900-02-29 24:00:00 2001-01-01T00:00"):gmatch("%S+") do
  assert(select(2, toml.decode("a = " .. word)) == "line 1: invalid value " .. word, word)
end

local cycle = {}
cycle.self = cycle
for _, value in ipairs {print, cycle, {cycle, 1}, {1, nil, 3}, {1, named = 2}, {[2] = 1}, "\255"} do
  assert(select(2, pcall(toml.encode, {key = value})):find("^cannot write"))
end

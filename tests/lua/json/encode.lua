-- json.encode.
local expect = require "_expect"
local is, fails = expect.values, expect.failure

local json = require "json"
local encode = json.encode
is(encode(nil), encode(json.null), encode(true), encode(false))("null", "null", "true", "false")
is(encode {math.maxinteger, math.mininteger, 3.0, -0.0, 0.1, 1e100, 0.1 + 0.2})("[9223372036854775807,-9223372036854775808,3,-0,0.1,1e+100,0.30000000000000004]")
is(encode "\"\\/\b\f\n\r\t\0\31\127é\255<")([["\"\\\/\b\f\n\r\t\u0000\u001f\u007fé]] .. '\255<"')

is(encode {}, encode {{}, {1, {2}}}, encode {a = {b = "c"}})("{}", "[{},[1,[2]]]", '{"a":{"b":"c"}}')
is(encode {1, nil, 3}, encode {[3] = true}, encode {1, x = 2})("[1,null,3]", "[null,null,true]", '{"1":1,"x":2}')
is(encode {[0] = 1}, encode {[1.5] = 1})('{"0":1}', '{"1.5":1}')
is(encode(setmetatable({}, {__index = error, __len = error, __pairs = error})))("{}")
local shared = {1}
is(encode {shared, shared})("[[1],[1]]")

fails("excessively sparse array", encode, {[11] = 1})
fails("excessively sparse array", encode, {[math.maxinteger] = 1})
fails("Cannot serialise boolean: table key must be a number or string", encode, {[true] = 1})
fails("Cannot serialise function: type not supported", encode, {print})
fails("must not be NaN or Inf", encode, 0 / 0)
fails("must not be NaN or Inf", encode, {[math.huge] = 1})
fails("expected 1 argument", encode)

shared[2] = {back = shared}
fails("it contains itself", encode, shared)
local nested = {1}
for _ = 2, 1000 do nested = {nested} end
is(encode(nested))(("["):rep(1000) .. "1" .. ("]"):rep(1000))
fails("excessive nesting (1001)", encode, {nested})

-- Reads and writes TOML 1.0. It runs in any Lua 5.4.
--
--   local document, message = toml.decode(text)
--   local text = toml.encode(document)
--
-- Integers and floats stay apart. A date or a time is a toml.datetime. A table is written as an array if it has an
-- element 1, or if toml.array has marked it, as decode does.
local values = require "toml.values"

return {
  decode = require("toml.reader").decode,
  encode = require("toml.writer").encode,
  array = values.array,
  datetime = values.datetime,
}

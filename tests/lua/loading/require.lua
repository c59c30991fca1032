local expect, files = require "_expect", require "io._files"
local values = expect.values

local anchor <close> = files.scratch()
local made <close> = setmetatable({}, {__close = function(names) for _, name in ipairs(names) do os.remove(name) end end})
local function module(suffix, source)
  made[#made + 1] = anchor.name .. suffix
  io.open(made[#made], "w"):write(source):close()
  return made[#made]
end
package.path, package.cpath = anchor.name .. "-?.lua;" .. anchor.name .. "-?.txt", anchor.name .. "-?.so"

local file = module("-echo.txt", "runs = (runs or 0) + 1 return table.concat({...}, ' ')")
values(require "echo")("echo " .. file, file)
values(require "echo")("echo " .. file)
values(runs, package.loaded.echo, package.searchpath("echo", package.path))(1, "echo " .. file, file)

module("-silent.lua", "")
module("-self.lua", "package.loaded[...] = 'set by itself'")
module("-false.lua", "runs = runs + 1 return false")
values((require "silent"), (require "self"), (require "false"), (require "false"), runs)(true, "set by itself", false, false, 3)

module("-failing.lua", "error('at load', 0)")
values(pcall(require, "failing"))(false, "at load")
values(package.loaded.failing)(nil)
file = module("-broken.lua", "return +")
expect.failure("error loading module 'broken' from file '" .. file .. "':\n\t", require, "broken")
module("-cycle.lua", "require 'cycle'")
expect.failure("stack overflow", require, "cycle")

package.preload.early = function(...) return {...} end
values(table.unpack((require "early")))("early", ":preload:")

local separator = package.config:sub(1, 1)
package.path, package.cpath = "x-?.lua;y-?", "z-?.so"
values(pcall(require, "a.b"))(false, (table.concat({
  "module 'a.b' not found:", "no field package.preload['a.b']", "no file 'x-a/b.lua'", "no file 'y-a/b'", "no file 'z-a/b.so'", "no file 'z-a.so'",
}, "\n\t"):gsub("/", separator)))
values(package.searchpath("a::b", "?-?", "::", "+"))(nil, "no file 'a+b-a+b'")
values(package.searchpath("a.b", "?", ""))(nil, "no file 'a.b'")

table.insert(package.searchers, 1, function(name)
  if name:find "^custom" then return function(_, data) return data * 2 end, #name end
  return "not mine"
end)
for i = 1, 10 do values(require("custom" .. ("x"):rep(i)))(2 * (6 + i), 6 + i) end
expect.failure("not found:\n\tnot mine\n\tno field", require, "absent")

setmetatable(package.loaded, {__index = function(_, name) return name == "virtual" and "from a metamethod" end})
values(require "virtual")("from a metamethod")

package.path = nil
expect.failure("'package.path' must be a string", require, "absent")
package.searchers = nil
expect.failure("'package.searchers' must be a table", require, "absent")

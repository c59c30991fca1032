local expect, files = require "_expect", require "io._files"
local values = expect.values

values(package.loaded.json, package.loaded.socket, next(package.preload), jit)(nil, nil, nil, nil)

-- Every name finds this file. A program's own json wins, but LuaSocket's Lua half does not.
local own <close> = files.scratch "return 'own'"
package.path = own.name
values((require "json"), type((require "socket")))("own", "table")

package.path, package.cpath, package.loaded.json = "", own.name, nil
values(type(require("json").encode))("function")
expect.failure("error loading module 'native' from file '" .. own.name .. "':\n\tPerilune cannot load C modules", require, "native")
values(select(3, package.loadlib(own.name, "*")))("absent")

values(package.searchpath(("n"):rep(100000), ("?"):rep(100000)))(nil, "the list of files to try is too long")

-- Lints about 15,000 lines of other libraries, and some faulty sources. Debian installs luacheck for Lua 5.1 only.
package.path, package.cpath = package.path .. ";/usr/share/lua/5.1/?.lua;/usr/share/lua/5.1/?/init.lua", ""
local luacheck = require "luacheck"

local names, sources = {}, {}
for name in ([[
  argparse dkjson luaunit luacheck.parser luacheck.lexer luacheck.stages.linearize
  pl.Date pl.List pl.class pl.data pl.func pl.lapp pl.lexer pl.pretty pl.seq pl.stringx pl.tablex pl.xml
]]):gmatch "%S+" do
  local file <close> = assert(io.open(assert(package.searchpath(name, package.path)), "rb"))
  names[#names + 1], sources[#sources + 1] = name, file:read "a"
end

for _, source in ipairs{"local x = = 1", "x = 'open", "goto nowhere", "local a, a = 1 do return end print(é)", "for i = #t, 1 do end"} do
  names[#names + 1], sources[#sources + 1] = source, source
end

local report = luacheck.check_strings(sources, {std = "lua51", max_line_length = 100, max_cyclomatic_complexity = 10})
for index, warnings in ipairs(report) do
  for _, warning in ipairs(warnings) do
    print(names[index], warning.line, warning.column, warning.code, luacheck.get_message(warning))
  end
end
print(report.warnings, report.errors, report.fatals)

-- Lints the sources of Penlight, argparse and dkjson with luacheck as a library: a large program with a flat profile.
-- Needs: luacheck, pl.class, argparse, dkjson
local luacheck = require "luacheck"

local MODULES = [[
  argparse dkjson pl.Date pl.List pl.array2d pl.class pl.data pl.dir pl.func pl.lapp pl.lexer pl.path pl.pretty pl.seq
  pl.stringx pl.tablex pl.utils pl.xml
]]

local sources = {}
for name in MODULES:gmatch("%S+") do
  local file = assert(io.open(assert(package.searchpath(name, package.path)), "rb"))
  sources[#sources + 1] = file:read("*a")
  file:close()
end

local function run()
  local report = luacheck.check_strings(sources, {std = "lua51", max_line_length = 80, max_cyclomatic_complexity = 8})
  assert(report.fatals == 0 and report.warnings > 0)
  local sum = 0
  for _, warnings in ipairs(report) do
    for _, warning in ipairs(warnings) do sum = sum + warning.line * warning.column + #luacheck.get_message(warning) end
  end
  return string.format("%d %d", report.warnings, sum)
end

-- The result depends on the installed versions, so the runner checks it by comparing the engines.
return {rounds = 3, run = run}

-- Builds a command-line parser with the argparse library, parses good and bad lines, and formats its help.
-- Needs: argparse
local argparse = require "argparse"
local support = require "support"

local function make_parser()
  local parser = argparse("backup", "Keeps copies of folders."):command_target("command")
  parser:flag("-v --verbose", "Say more."):count("0-3")
  parser:option("-c --config", "Read settings from this file.", "backup.conf")

  local save = parser:command("save s", "Store a new snapshot.")
  save:argument("folders", "What to store."):args("+")
  save:option("-x --exclude", "Leave out matching names."):count("*")
  save:option("-l --level", "How hard to compress.", "6"):convert(tonumber)
  save:mutex(save:flag("--full", "Store every file."), save:flag("--changes", "Store changed files."))

  local restore = parser:command("restore", "Bring a snapshot back.")
  restore:argument("snapshot"):convert(tonumber)
  restore:option("--on-conflict", "What to do with a file in the way."):choices {"keep", "replace", "ask"}
  return parser
end

local function run()
  local random, sum = support.random(103), 0
  for _ = 1, 240 do
    local parser = make_parser()
    for _ = 1, 5 do
      local saved = parser:parse {"-vv", "save", "home", support.word(random), "-x", "*.tmp", "--level=" .. random(9), "--full"}
      local restored = parser:parse {"-c", support.word(random), "restore", tostring(random(99)), "--on-conflict", "keep"}
      local accepted, complaint = parser:pparse {"save", "home", "--full", "--changes"}
      assert(not accepted and complaint:find("--changes", 1, true))
      sum = support.mix(sum, saved.verbose + saved.level + #saved.folders[2] + restored.snapshot + #restored.config)
    end
    assert(parser:get_help():find("Bring a snapshot back.", 1, true))
  end
  return sum
end

return {expected = 17833333, run = run}

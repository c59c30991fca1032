-- Writes and reads a lock file with the TOML library in examples/.
-- Needs: Lua 5.4
package.path = arg[0]:gsub("[^/\\]*$", "../../examples/?.lua;", 1) .. package.path
local support = require "support"
local toml = require "toml"

local function make_lock_file(random)
  local packages = {}
  for index = 1, 600 do
    local dependencies = {}
    for _ = 1, random(4) do
      dependencies[support.word(random)] = {version = ("%d.%d"):format(random(9), random(30)), optional = random(3) == 1}
    end
    packages[index] = {
      name = support.word(random) .. "-" .. support.word(random),
      description = table.concat(support.words(random, 8, 8), " ") .. (random(4) == 1 and '\n\t"caf\195\169"' or ""),
      downloads = random(1000000),
      score = random(800) / 8,
      published = toml.datetime(("20%02d-%02d-%02dT12:00:00Z"):format(random(25), random(12), random(28))),
      keywords = support.words(random, random(5), 5),
      dependencies = dependencies,
    }
  end
  return {version = 3, package = packages}
end

local lock_file = make_lock_file(support.random(41))

local function run()
  local document, sum = lock_file, 0
  for _ = 1, 4 do
    local text = toml.encode(document)
    document = assert(toml.decode(text))
    sum = support.mix(sum, support.digest(text))
  end
  return sum
end

return {expected = 793382147, run = run}

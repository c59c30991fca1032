-- The recursive table writer is compiled, and at every depth calls a value writer that is interpreted and waits.
local fiber = require "fiber"
local perilune = require "perilune"
local sample = require "_toml_sample"
local setting = require "_setting"
local toml = require "toml"
local writer = require "toml.writer"

local document = toml.decode(sample.text)
local seconds, calls = 0, 0
local format_slowly = perilune.interpret(function(value, depth)
  calls = calls + 1
  fiber.sleep(seconds)
  return writer.format_value(value, depth)
end)

local expected = toml.encode(document)
local PAIRS = select(2, ("\n" .. expected):gsub("\n[^[\n]", ""))

-- Gives how many frames went on in compiled code.
local function round_trip()
  local before = perilune.stats()
  calls = 0
  local text = toml.encode(document, format_slowly)
  local after = perilune.stats()
  assert(text == expected and calls == PAIRS and after.wait_io_exits - before.wait_io_exits == PAIRS)
  sample.check(text)
  return after.compiled_resumes - before.compiled_resumes
end

for _ = 1, 10 do round_trip() end

local function is_compiled(resumes) return resumes >= PAIRS and perilune.tier(writer.write_table) > 0 end

-- The default setting compiles in the background and may replace code between two rounds, so it takes as many as it takes.
local resumes
for _ = 1, setting == "auto" and 1000000 or 1 do
  seconds = 0
  if setting ~= "auto" or is_compiled(round_trip()) then
    seconds = 0.0005
    resumes = round_trip()
    if is_compiled(resumes) then break end
  end
end

local tier = perilune.tier(writer.write_table)
assert(seconds > 0)
assert(perilune.tier(format_slowly) == 0)
assert(tier == (({off = 0, baseline = 1, optimizing = 2, stress = 2})[setting] or math.max(tier, 1)))
if setting == "off" then
  assert(resumes == 0)
else
  -- Stress sends frames back to the interpreter at random.
  assert(resumes >= (setting == "stress" and 1 or PAIRS), resumes)
end

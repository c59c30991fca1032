-- The input is tried as a whole dump, and as the payload of one with a correct checksum, which no mutation would find.
local sample = string.dump(function() end)
local header = sample:sub(1, select(2, sample:find("Perilune", 1, true)) + 1)

local function try(dump)
  local chunk, message = load(dump, "=input", "b", {})
  if not chunk then
    assert(type(message) == "string")
    return
  end
  assert(load(string.dump(chunk), "=again", "b"))
  assert(load(string.dump(chunk, true), "=again", "b"))
  pcall(chunk)
end

local function check(input)
  try(input)
  local sealed = header .. string.pack("<s4", input)
  try(sealed .. string.pack("<I4", checksum(sealed)))
end

local count <const>, ratio <const>, name <const>, flag <const> = 7, 0.5, "text", true
local object, shared = {}, 0
function object:method(a, ...) return self, a, shared, count, ratio, name, flag, ... end

local seeds = {sample}
for _, chunk in ipairs {object.method, function(a) shared = a return {a, count} end, load "local a = ... return a and 1"} do
  for _, strip in ipairs {false, true} do
    seeds[#seeds + 1] = string.unpack("<s4", string.dump(chunk, strip), #header + 1)
  end
end

return {check = check, seeds = seeds, words = {header, "_ENV", "self", "...", "end", "\255\255\255\127", "\0\0\0\128"}}

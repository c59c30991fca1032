local argparse = require "argparse"

local parser = argparse("parcel", "Sends and tracks parcels.", "A parcel may weigh up to thirty kilograms."):help_max_width(60):command_target "command"
parser:flag("-v --verbose", "Says more; give it up to three times."):count "0-3"
parser:option("-r --retries", "How often to try.", "2", tonumber)
parser:mutex(parser:flag "--json", parser:flag "--plain")
local send = parser:command("send s", "Sends parcels to one address, in the order in which they are given.")
send:argument("address", "Where to.")
send:argument("weights", "In kilograms."):args "+":convert(tonumber)
send:option("--speed"):choices{"slow", "fast"}:default "slow"
parser:command("track"):option("-n --number"):count "*"

local function show(value)
  if type(value) ~= "table" then return tostring(value) end
  local fields = {}
  for key, field in pairs(value) do fields[#fields + 1] = key .. "=" .. show(field) end
  table.sort(fields)
  return "{" .. table.concat(fields, " ") .. "}"
end

print(parser:get_help())
print(send:get_help())
for round = 1, 30 do
  for _, line in ipairs{
    "send home 1 2.5", "-vv -r# s office # --speed=fast", "track -n 1 --number=#", "send -- -x #", "", "sent", "send home",
    "send home heavy", "--jsn track", "--json --plain track", "send a 1 --speed warp", "-r",
  } do
    local words = {}
    for word in line:gsub("#", round):gmatch "%S+" do words[#words + 1] = word end
    local ok, result = parser:pparse(words)
    print(ok, show(result))
  end
end

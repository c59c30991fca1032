-- Encodes and decodes an API response with the dkjson library.
-- Needs: dkjson
local json = require "dkjson"
local support = require "support"

local KEY_ORDER = {"id", "name", "active", "rating", "tags", "address", "street", "number", "note"}

local function make_users(random)
  local users = {}
  for id = 1, 1000 do
    users[id] = {
      id = id,
      name = support.word(random) .. " " .. support.word(random),
      active = random(2) == 1,
      rating = random(40) / 4 + 0.125,
      tags = support.words(random, random(5), 5),
      address = {street = support.word(random), number = random(300)},
      note = random(4) == 1 and 'said "caf\195\169"\n\tand left' or nil,
    }
  end
  return users
end

local users = make_users(support.random(97))

local function run()
  local document, sum = users, 0
  for pass = 1, 6 do
    local text = json.encode(document, {keyorder = KEY_ORDER, indent = pass % 2 == 0})
    document = assert(json.decode(text))
    assert(document[#users].name == users[#users].name)
    sum = support.mix(sum, support.digest(text))
  end
  return sum
end

return {expected = 857235740, run = run}

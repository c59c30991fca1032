-- Reads a web server's log with patterns: gmatch, match, find and tonumber.
local support = require "support"

local function make_log(random)
  local methods, statuses = {"GET", "GET", "GET", "POST", "PUT"}, {200, 200, 200, 304, 404, 500}
  local lines = {}
  for i = 1, 6000 do
    lines[i] = string.format('192.0.2.%d - %s [%02d/Mar/2024:%02d:%02d:%02d] "%s /%s/%s.%s?page=%d&q=%s HTTP/1.1" %d %d',
      random(250), support.word(random), random(28), random(24) - 1, random(60) - 1, random(60) - 1, methods[random(5)],
      support.word(random), support.word(random), random(3) == 1 and "PNG" or "html", random(40), support.word(random),
      statuses[random(6)], random(90000))
  end
  return table.concat(lines, "\n")
end

local log = make_log(support.random(41))

local function analyze(totals)
  for line in log:gmatch("[^\n]+") do
    local host, user, stamp, request, status, bytes = line:match('^(%S+) %- (%w+) (%b[]) "(.-)" (%d+) (%d+)$')
    local method, path, query = request:match("^(%u+)%s+([^?%s]*)%??(%S*)")
    local hour = tonumber(stamp:match(":(%d%d):")) + 1
    totals[hour] = totals[hour] + tonumber(bytes)
    if status:find("^[45]") then totals.errors = totals.errors + tonumber(host:match("%d+$")) end
    if method ~= "GET" or path:lower():find("%.png$") then totals.other = totals.other + #user end
    for key, value in query:gmatch("([^&=]+)=([^&]*)") do
      if key == "page" then totals.pages = totals.pages + tonumber(value) end
    end
  end
end

local function run()
  local totals = {errors = 0, other = 0, pages = 0}
  for hour = 1, 24 do totals[hour] = 0 end
  for _ = 1, 12 do analyze(totals) end
  local sum = totals.errors + totals.other + totals.pages
  for hour = 1, 24 do sum = support.mix(sum, totals[hour]) end
  return sum
end

return {expected = 69950959, run = run}

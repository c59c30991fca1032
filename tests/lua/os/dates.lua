local expect = require "_expect"
local values = expect.values

local moment = 1700000000
values(os.date("!%c|%D|%F|%T|%r|%R", moment))("Tue Nov 14 22:13:20 2023|11/14/23|2023-11-14|22:13:20|10:13:20 PM|22:13")
values(os.date("!%a %A %b %B %h %C %y %j %u %w %z %Z %%%n%t", moment))("Tue Tuesday Nov November Nov 20 23 318 2 2 +0000 GMT %\n\t")
values(os.date("!%e %I %p %Ey %Od \0\255", 0))(" 1 12 AM 70 01 \0\255")

-- The ISO week of a day near New Year may belong to the other year.
values(os.date("!%G %g %V %U %W", 1609632000), os.date("!%G %V", 1735516800))("2020 20 53 01 00", "2025 01")
values(os.date("!%F %a", -70000000000), os.date("!%F %a", 1000000000000))("-249-10-15 Fri", "33658-09-27 Fri")

local date = os.date("!*t", 951782400)
values(date.year, date.month, date.day, date.hour, date.min, date.sec, date.wday, date.yday, date.isdst)(2000, 2, 29, 0, 0, 0, 3, 60, false)

for _, format in ipairs{"%", "%q", "%E", "%Ed", "%Oa"} do expect.failure("invalid conversion specifier '" .. format .. "'", os.date, format) end
expect.failure("number has no integer representation", os.date, "%c", 0.5)
expect.failure("date result cannot be represented", os.date, "%c", math.maxinteger)
expect.failure("date result cannot be represented", os.date, "%c", math.mininteger)

for time = 0, 4000000000, 123456789 do values(os.time(os.date("*t", time)))(time) end

local loose = {year = 2023, month = 14, day = 30, min = "-1"}
local time = os.time(loose)
values(loose.year, loose.month, loose.day, loose.hour, loose.min, loose.sec, loose.yday, loose.wday)(2024, 3, 1, 11, 59, 0, 61, 6)
values(os.time(loose), os.difftime(time, time - 90), os.difftime(0, 1))(time, 90.0, -1.0)

expect.failure("field 'day' missing in date table", os.time, {year = 2000, month = 1})
expect.failure("field 'hour' is not an integer", os.time, {year = 2000, month = 1, day = 1, hour = 0.5})
expect.failure("field 'month' is out-of-bound", os.time, {year = 2000, month = 1 << 40, day = 1})
expect.failure("time result cannot be represented", os.time, {year = (1 << 31) + 1899, month = 14, day = 1})

-- Each field is read once and written once, through metamethods.
for _ = 1, 5 do
  local reads, writes, written = 0, 0, {}
  local proxy = setmetatable({}, {
    __index = function(_, key) reads = reads + 1 return loose[key] end,
    __newindex = function(_, key, value) writes, written[key] = writes + 1, value end,
  })
  values(os.time(proxy), reads, writes, written.yday)(time, 7, 9, 61)
end

values(math.type(os.time()), math.type(os.clock()))("integer", "float")
values(os.setlocale(), os.setlocale("C", "numeric"), os.setlocale "xx_XX")("C", "C", nil)
values(type(os.getenv "PATH"), os.getenv "PERILUNE_NOT_SET", os.getenv "")("string", nil, nil)

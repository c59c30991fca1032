-- The TOML values that Lua has no type for.
local values = {}

local Array = {__name = "toml.array"}

local Datetime = {
  __name = "toml.datetime",
  __tostring = function(self) return self.text end,
  __eq = function(self, other) return self.text == other.text end,
}

local MONTH_DAYS = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}

local function is_date(text)
  local year, month, day = text:match("^(%d%d%d%d)%-(%d%d)%-(%d%d)$")
  if not year then return false end
  year, month, day = tonumber(year), tonumber(month), tonumber(day)
  local is_leap = year % 4 == 0 and (year % 100 ~= 0 or year % 400 == 0)
  return day >= 1 and day <= (month == 2 and is_leap and 29 or MONTH_DAYS[month] or 0)
end

-- Gives what follows a valid time of day.
local function after_time(text)
  local hour, second, rest = text:match("^(%d%d):[0-5]%d:(%d%d)(.*)")
  return hour and tonumber(hour) < 24 and tonumber(second) <= 60 and (rest:match("^%.%d+(.*)") or rest)
end

local function kind_of(text)
  if is_date(text) then return "local date" end
  if after_time(text) == "" then return "local time" end
  local offset = is_date(text:sub(1, 10)) and text:sub(11, 11) == "T" and after_time(text:sub(12))
  if not offset then return nil end
  if offset == "" then return "local date-time" end
  if offset == "Z" or tonumber(offset:match("^[+-](%d%d):[0-5]%d$") or 24) < 24 then return "offset date-time" end
end

-- Gives {kind = ..., text = ...} for a date or a time as TOML spells it, and nil for other text.
function values.datetime(text)
  text = text:upper():gsub(" ", "T")
  local kind = kind_of(text)
  return kind and setmetatable({kind = kind, text = text}, Datetime)
end

-- Marks a table as an array, which matters when it is empty.
function values.array(elements)
  return setmetatable(elements or {}, Array)
end

-- Like type, and also tells "array" and "datetime" from "table".
function values.type(value)
  if type(value) ~= "table" then return type(value) end
  local metatable = getmetatable(value)
  return metatable == Datetime and "datetime" or (metatable == Array or value[1] ~= nil) and "array" or "table"
end

return values

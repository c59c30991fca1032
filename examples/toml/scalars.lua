-- Reads strings, numbers, booleans and dates. A reader takes the text and a position, and gives a value and the next position.
local values = require "toml.values"

local scalars = {}

local ESCAPES = {b = "\b", t = "\t", n = "\n", f = "\f", r = "\r", ['"'] = '"', ["\\"] = "\\"}
local CODE_POINTS = {u = "^%x%x%x%x", U = "^%x%x%x%x%x%x%x%x"}
local STOPS = {['"'] = '["\\\n]', ["'"] = "['\n]"}
local BASES = {["0x"] = 16, ["0o"] = 8, ["0b"] = 2}
local WORDS = {
  ["true"] = true, ["false"] = false,
  inf = math.huge, ["+inf"] = math.huge, ["-inf"] = -math.huge,
  nan = 0 / 0, ["+nan"] = 0 / 0, ["-nan"] = 0 / 0,
}

local function fail(position, message)
  error({position = position, message = message})
end
scalars.fail = fail

local function read_escape(text, position, is_multiline)
  local letter = text:sub(position + 1, position + 1)
  if ESCAPES[letter] then return ESCAPES[letter], position + 2 end

  local digits = CODE_POINTS[letter] and text:match(CODE_POINTS[letter], position + 2)
  if digits then
    local code = tonumber(digits, 16)
    if code > 0x10FFFF or (code >= 0xD800 and code <= 0xDFFF) then fail(position, "escape is not a Unicode scalar value") end
    return utf8.char(code), position + 2 + #digits
  end

  return "", is_multiline and text:match("^[ \t]*\n[ \t\n]*()", position + 1) or fail(position, "invalid escape")
end

function scalars.read_string(text, start, may_be_multiline)
  local quote = text:sub(start, start)
  local is_multiline = may_be_multiline and text:sub(start, start + 2) == quote:rep(3)
  local position = is_multiline and text:match("^\n?()", start + 3) or start + 1
  local pieces = {}
  while true do
    local stop = text:find(STOPS[quote], position) or fail(start, "unterminated string")
    local character = text:sub(stop, stop)
    pieces[#pieces + 1] = text:sub(position, stop - 1)
    if character == "\\" then
      pieces[#pieces + 1], position = read_escape(text, stop, is_multiline)
    elseif not is_multiline then
      if character == "\n" then fail(start, "unterminated string") end
      return table.concat(pieces), stop + 1
    elseif character == "\n" then
      pieces[#pieces + 1], position = "\n", stop + 1
    else
      -- Up to two quotes may come just before the three that end the string.
      position = text:match(quote == '"' and '^"+()' or "^'+()", stop)
      local count = position - stop
      if count > 5 then fail(stop, "too many quotes") end
      pieces[#pieces + 1] = quote:rep(count < 3 and count or count - 3)
      if count >= 3 then return table.concat(pieces), position end
    end
  end
end

local function to_unsigned(digits, base)
  if not digits:find("^%x[%x_]*$") or digits:find("__", 1, true) or digits:sub(-1) == "_" then return nil end
  local number = 0
  for character in digits:gmatch("%x") do
    local digit = tonumber(character, base)
    if not digit or number > (math.maxinteger - digit) // base then return nil end
    number = number * base + digit
  end
  return number
end

local function to_number(word)
  local base = BASES[word:sub(1, 2)]
  if base then return to_unsigned(word:sub(3), base) end

  if word:find("%D_") or word:find("_%D") or word:find("^_") or word:find("_$") then return nil end
  word = word:gsub("_", "")
  local whole, rest = word:match("^[+-]?(%d+)(.*)")
  if not whole or whole:find("^0.") then return nil end
  if rest == "" then
    -- Lua reads an integer that is too large as a float.
    local number = tonumber(word)
    return math.type(number) == "integer" and number or nil
  end

  local exponent = rest:match("^%.%d+(.*)") or rest
  return (exponent == "" or exponent:find("^[eE][+-]?%d+$")) and tonumber(word) or nil
end

-- Reads a value that has no quotes or brackets.
function scalars.read_bare(text, position)
  local word = text:match("^%d+%-%d+%-%d+ %d[%w:.+-]*", position) or text:match("^[%w_:.+-]+", position) or fail(position, "value expected")
  local value = WORDS[word]
  if value == nil then value = to_number(word) or values.datetime(word) or fail(position, "invalid value " .. word) end
  return value, position + #word
end

return scalars

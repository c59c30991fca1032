-- Writes a TOML document. Keys are sorted, so equal documents give equal text.
local values = require "toml.values"

local writer = {}

-- A table that contains itself reaches this depth.
local DEEPEST = 200

local ESCAPES = {["\b"] = "\\b", ["\t"] = "\\t", ["\n"] = "\\n", ["\f"] = "\\f", ["\r"] = "\\r", ['"'] = '\\"', ["\\"] = "\\\\"}

local function escape(character)
  return ESCAPES[character] or ("\\u%04X"):format(character:byte())
end

local function format_string(text)
  if not utf8.len(text) then error("cannot write a string that is not UTF-8", 0) end
  return '"' .. text:gsub('[\0-\31\127"\\]', escape) .. '"'
end

local function format_key(key)
  return key:find("^[A-Za-z0-9_-]+$") and key or format_string(key)
end

local function format_float(number)
  if number ~= number then return "nan" end
  if math.abs(number) == math.huge then return number > 0 and "inf" or "-inf" end
  local text
  for digits = 15, 17 do
    text = ("%." .. digits .. "g"):format(number)
    if tonumber(text) == number then break end
  end
  return text:find("[.e]") and text or text .. ".0"
end

local function check_depth(depth)
  if depth > DEEPEST then error("cannot write a table that contains itself or is nested too deeply", 0) end
end

local function sorted_keys(parent)
  local keys = {}
  for key in pairs(parent) do
    if type(key) ~= "string" then error("cannot write a key that is a " .. type(key), 0) end
    keys[#keys + 1] = key
  end
  table.sort(keys)
  return keys
end

local function length_of(array)
  local length = 0
  for _ in pairs(array) do length = length + 1 end
  for index = 1, length do
    if array[index] == nil then error("cannot write an array with holes or with named keys", 0) end
  end
  return length
end

local function is_list_of_tables(value)
  if values.type(value) ~= "array" then return false end
  for _, element in ipairs(value) do
    if values.type(element) ~= "table" then return false end
  end
  return length_of(value) > 0
end

-- Gives any value as one line.
function writer.format_value(value, depth)
  local kind = values.type(value)
  if kind == "string" then return format_string(value) end
  if kind == "number" and math.type(value) == "float" then return format_float(value) end
  if kind == "number" or kind == "boolean" or kind == "datetime" then return tostring(value) end

  check_depth(depth)
  local parts = {}
  if kind == "array" then
    for index = 1, length_of(value) do parts[index] = writer.format_value(value[index], depth + 1) end
    return "[" .. table.concat(parts, ", ") .. "]"
  end

  if kind ~= "table" then error("cannot write a " .. kind, 0) end
  for index, key in ipairs(sorted_keys(value)) do
    parts[index] = format_key(key) .. " = " .. writer.format_value(value[key], depth + 1)
  end
  return "{" .. table.concat(parts, ", ") .. "}"
end

-- Appends a table's pairs, and then the tables below it, each after its header.
function writer.write_table(lines, parent, prefix, depth, format_value)
  check_depth(depth)
  local sections = {}
  for _, key in ipairs(sorted_keys(parent)) do
    local value = parent[key]
    if values.type(value) == "table" or is_list_of_tables(value) then
      sections[#sections + 1] = key
    else
      lines[#lines + 1] = format_key(key) .. " = " .. format_value(value, depth + 1) .. "\n"
    end
  end

  for _, key in ipairs(sections) do
    local value, name = parent[key], prefix .. format_key(key)
    local is_list = values.type(value) == "array"
    for _, child in ipairs(is_list and value or {value}) do
      lines[#lines + 1] = (#lines > 0 and "\n" or "") .. (is_list and "[[" .. name .. "]]\n" or "[" .. name .. "]\n")
      writer.write_table(lines, child, name .. ".", depth + 1, format_value)
    end
  end
end

-- The optional function takes the place of format_value for the value of each pair.
function writer.encode(document, format_value)
  if values.type(document) ~= "table" then error("a document is a table with string keys", 0) end
  local lines = {}
  writer.write_table(lines, document, "", 0, format_value or writer.format_value)
  return table.concat(lines)
end

return writer

-- Reads a TOML document: its keys, arrays and tables.
local scalars = require "toml.scalars"
local values = require "toml.values"

local reader = {}

local fail = scalars.fail

-- What may still be added to a table depends on how it came to be, which `origins` records:
--   "implied"  named on the way to a header; a later header or a dotted key may define it
--   "header"   defined by a header; only headers may add to it from outside
--   "dotted"   defined by a dotted key; more dotted keys may add to it
--   "list"     an array made by [[headers]]
-- Inline tables and arrays have no origin, and are closed.

local function skip_spaces(text, position)
  return text:match("^[ \t]*()", position)
end

-- Skips white space, line ends and comments.
local function skip_blank(text, position)
  while true do
    position = text:match("^[ \t\n]*()", position)
    local after_comment = text:match("^#[^\n]*()", position)
    if not after_comment then return position end
    position = after_comment
  end
end

local function expect(text, position, token)
  if text:sub(position, position + #token - 1) ~= token then fail(position, "'" .. token .. "' expected") end
  return position + #token
end

local function read_path(text, position)
  local path = {}
  repeat
    position = skip_spaces(text, position)
    local key, after = text:match("^([A-Za-z0-9_-]+)()", position)
    if not key then
      if not text:find("^[\"']", position) then fail(position, "key expected") end
      key, after = scalars.read_string(text, position, false)
    end
    path[#path + 1] = key
    position = skip_spaces(text, after) + 1
  until text:sub(position - 1, position - 1) ~= "."
  return path, position - 1
end

local function redefined(position, path, length)
  fail(position, table.concat(path, ".", 1, length) .. " is already defined")
end

local read_value

local function read_pair(text, start, parent, origins)
  local path, position = read_path(text, start)
  for index = 1, #path - 1 do
    local child = parent[path[index]]
    if child == nil then
      child = {}
    elseif origins[child] ~= "dotted" and origins[child] ~= "implied" then
      redefined(start, path, index)
    end
    parent[path[index]], origins[child] = child, "dotted"
    parent = child
  end

  if parent[path[#path]] ~= nil then redefined(start, path, #path) end
  parent[path[#path]], position = read_value(text, skip_spaces(text, expect(text, position, "=")))
  return skip_spaces(text, position)
end

local function read_array(text, position)
  local array = values.array()
  repeat
    position = skip_blank(text, position + 1)
    if text:sub(position, position) == "]" then break end
    array[#array + 1], position = read_value(text, position)
    position = skip_blank(text, position)
  until text:sub(position, position) ~= ","
  return array, expect(text, position, "]")
end

local function read_inline_table(text, position)
  local result, origins = {}, {}
  local after_empty = text:match("^{[ \t]*}()", position)
  if after_empty then return result, after_empty end
  repeat
    position = read_pair(text, position + 1, result, origins)
  until text:sub(position, position) ~= ","
  return result, expect(text, position, "}")
end

function read_value(text, position)
  local first = text:sub(position, position)
  if first == '"' or first == "'" then return scalars.read_string(text, position, true) end
  if first == "[" then return read_array(text, position) end
  if first == "{" then return read_inline_table(text, position) end
  return scalars.read_bare(text, position)
end

-- Gives the table that the pairs after the header go to.
local function read_header(text, start, parent, origins)
  local is_list = text:sub(start, start + 1) == "[["
  local path, position = read_path(text, start + (is_list and 2 or 1))
  for index, key in ipairs(path) do
    local ends_list, child = is_list and index == #path, parent[key]
    if child == nil then
      child = ends_list and values.array() or {}
      parent[key], origins[child] = child, ends_list and "list" or "implied"
    end

    local origin = origins[child]
    if index < #path and origin then
      parent = origin == "list" and child[#child] or child
    elseif origin == (is_list and "list" or "implied") then
      parent = is_list and {} or child
      if is_list then child[#child + 1] = parent end
      origins[parent] = "header"
    else
      redefined(start, path, index)
    end
  end
  return parent, skip_spaces(text, expect(text, position, is_list and "]]" or "]"))
end

local function read_document(text)
  -- These two rules hold everywhere, in strings and comments too.
  local _, invalid = utf8.len(text)
  if invalid then fail(invalid, "invalid UTF-8") end
  local control = text:find("[\0-\8\11-\31\127]")
  if control then fail(control, "control character") end

  local root, origins = {}, {}
  local section, position = root, skip_blank(text, text:match("^\u{FEFF}()") or 1)
  while position <= #text do
    if text:sub(position, position) == "[" then
      section, position = read_header(text, position, root, origins)
    else
      position = read_pair(text, position, section, origins)
    end
    if text:find("^[^#\n]", position) then fail(position, "end of line expected") end
    position = skip_blank(text, position)
  end
  return root
end

-- Gives the document, or nil and a message that names the line.
function reader.decode(text)
  text = text:gsub("\r\n", "\n")
  local succeeded, result = pcall(read_document, text)
  if succeeded then return result end
  if type(result) ~= "table" then error(result, 0) end
  local _, line_ends = text:sub(1, result.position - 1):gsub("\n", "")
  return nil, ("line %d: %s"):format(line_ends + 1, result.message)
end

return reader

---@meta json

---Converts between Lua values and JSON text. Failures are errors.
local json = {}

---JSON's `null`, which unlike `nil` can be stored in a table.
---@class json.Null: userdata
json.null = {}

---@param value any
---@return string text
function json.encode(value) end

---@param text string
---@return any value
function json.decode(text) end

return json

local json = require "json"
local text = "[" .. ("[1],"):rep(1e5) .. "1]"
begin()
while true do json.encode(json.decode(text)) end

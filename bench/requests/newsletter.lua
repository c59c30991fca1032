-- Turns a message with headers and light markup into HTML and a wrapped plain text: patterns, substitution and concatenation.
local paragraphs = {
  "Dear {{name}}, your order *{{order}}* left our store on {{date}} & is on its way.",
  "# What happens next",
  "- Follow the parcel at [our tracker](/track/{{order}}) at any time.",
  "- Keep the `receipt`, since returns are _free_ for 30 days.",
  "Orders of < 20 items ship in *one* box, and larger ones may arrive on _different_ days.",
  "# Chosen for {{name}}",
  "People who bought this also liked [garden tools](/shop/garden) and [board games](/shop/toys).",
}
local names = { "ada lovelace", "alan turing", "grace hopper", "john backus" }
local entities = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;" }

local function message_of(request)
  local lines = {
    "Name:  " .. names[request % #names + 1] .. " ",
    ("Order: A-%05d"):format(request * 37 % 100000),
    ("Date: 2024-%02d-%02d"):format(request % 12 + 1, request % 28 + 1),
    "",
  }
  for i = 1, 15 do lines[#lines + 1] = paragraphs[(request + i) % #paragraphs + 1] end
  return table.concat(lines, "\n")
end

local function parse(message)
  local split = message:find("\n\n", 1, true)
  local fields = {}
  for key, value in message:sub(1, split):gmatch("(%a+):%s*(.-)%s*\n") do fields[key:lower()] = value end
  fields.name = fields.name:gsub("%f[%a]%l", string.upper)
  fields.date = fields.date:gsub("(%d+)-(%d+)-(%d+)", "%3.%2.%1")
  return fields, message:sub(split + 2)
end

local function inline(line)
  line = line:gsub('[&<>"]', entities):gsub("%*(.-)%*", "<b>%1</b>"):gsub("`(.-)`", "<code>%1</code>")
  return (line:gsub("%[(.-)%]%((.-)%)", function(label, target) return '<a href="' .. target .. '">' .. label .. "</a>" end))
end

local function html(body)
  local parts = {}
  for line in body:gmatch("[^\n]+") do
    local mark, rest = line:match("^([#-]) (.*)")
    if mark == "#" then
      parts[#parts + 1] = ('<h2 id="%s">%s</h2>'):format(rest:lower():gsub("%W+", "-"), inline(rest))
    else
      local tag = mark and "li" or "p"
      parts[#parts + 1] = "<" .. tag .. ">" .. inline(rest or line) .. "</" .. tag .. ">"
    end
  end
  return table.concat(parts, "\n")
end

local function wrapped(body, width)
  local lines, line = {}, ""
  for word in body:gmatch("%S+") do
    if #line + #word >= width then
      lines[#lines + 1] = line
      line = word
    else
      line = line == "" and word or line .. " " .. word
    end
  end
  lines[#lines + 1] = line
  return table.concat(lines, "\n")
end

return function(request)
  local fields, body = parse(message_of(request))
  body = body:gsub("{{(%a+)}}", fields)
  local mail = html(body) .. "\n" .. ("-"):rep(20) .. "\n" .. wrapped(body, 40 + request % 30)
  local sum = #mail
  for position = 1, #mail, 16 do sum = (sum * 31 + mail:byte(position)) % 1000003 end
  return sum
end

-- Turns light markup into HTML with gsub, replacing by strings, tables and functions.
local support = require "support"

local function make_paragraphs(random)
  local decorations = {"*%s*", "**%s**", "`%s<T>`", "[%s](/wiki/page)", "%s & co.", "${title}-%s", "%s,  "}
  local paragraphs = {}
  for i = 1, 500 do
    local words = support.words(random, i % 8 == 1 and 4 or 60, 30)
    for position, word in ipairs(words) do
      local decoration = decorations[random(40)]
      if decoration then words[position] = decoration:format(word) end
    end
    paragraphs[i] = (i % 8 == 1 and ("#"):rep(random(3)) or "") .. "  " .. table.concat(words, " ") .. " "
  end
  return paragraphs
end

local paragraphs = make_paragraphs(support.random(43))
local ESCAPES = {["<"] = "&lt;", [">"] = "&gt;", ["&"] = "&amp;"}

local function trim(text)
  return (text:gsub("^%s+", ""):gsub("%s+$", ""))
end

local function inline(text, variables)
  text = trim(text):gsub("%s%s+", " "):gsub("[<>&]", ESCAPES):gsub("%${(%w+)}", variables)
  text = text:gsub("%*%*(.-)%*%*", "<b>%1</b>"):gsub("%*(.-)%*", "<i>%1</i>"):gsub("`([^`]+)`", "<code>%1</code>")
  return (text:gsub("(%b[])(%b())", function(label, target)
    return '<a href="' .. target:sub(2, -2) .. '">' .. label:sub(2, -2) .. "</a>"
  end))
end

local function capitalize(first, rest)
  return first:upper() .. rest
end

local function render(variables)
  local html = {}
  for _, paragraph in ipairs(paragraphs) do
    local marks, title = paragraph:match("^(#+)(.*)")
    if marks then
      html[#html + 1] = ("<h%d>%s</h%d>"):format(#marks, inline(title:gsub("%f[%a](%l)(%l*)", capitalize), variables), #marks)
    else
      html[#html + 1] = "<p>" .. inline(paragraph, variables) .. "</p>"
    end
  end
  return table.concat(html, "\n")
end

local function run()
  local sum = 0
  for edition = 1, 10 do sum = support.mix(sum, support.digest(render {title = "Edition " .. edition})) end
  return sum
end

return {expected = 581761410, run = run}

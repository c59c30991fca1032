-- The input is a pattern, a subject and a replacement, on three lines. The functions have to agree with each other.
local function check(input)
  local pattern, subject, replacement = input:match "^([^\n]*)\n?([^\n]*)\n?(.*)$"
  local found, first, last = pcall(string.find, subject, pattern)
  local matched, capture = pcall(string.match, subject, pattern)
  if found and first then assert(first >= 1 and last >= first - 1 and last <= #subject) end
  if found and matched then assert((first == nil) == (capture == nil)) end

  local replaced, text, count = pcall(string.gsub, subject, pattern, "%0")
  if replaced then assert(text == subject and (not found or (count > 0) == (first ~= nil))) end

  local iterated, matches = pcall(function()
    local total = 0
    for _ in subject:gmatch(pattern) do total = total + 1 end
    return total
  end)
  if replaced and iterated and pattern:sub(1, 1) ~= "^" then assert(matches == count) end

  pcall(string.gsub, subject, pattern, replacement)
  pcall(string.gsub, subject, pattern, {a = replacement}, 3)
  pcall(string.gsub, subject, pattern, function(...) return select(-1, ...) end)
  pcall(string.find, subject, pattern, #replacement - 4, #replacement % 2 == 1)
end

return {
  check = check,
  seeds = {
    "^(%a+)%s*=%s*(%d-)$\nname = 12\n%2 %1",
    "%b()()[^%]a-f]?\n(a(b)c)d and a subject that is longer than two blocks (x)y\n%0%%",
    "%f[%w](.)%1.-%z*\naab aac\0\n%1",
    "abc[%l-]+.*c\nxxabcabc-abc\n",
  },
  words = {
    "%a", "%d", "%s", "%w", "%x", "%p", "%c", "%g", "%l", "%u", "%S", "%b", "%f[", "%1", "%9", "()", "[^", ".-",
    ".*", "a?", "%%",
  },
}

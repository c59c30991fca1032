-- The input is source text. What compiles must also load from its dumps, and is run without globals.
local function check(source)
  local chunk, message = load(source, "=input", "t", {})
  if not chunk then
    assert(type(message) == "string")
    return
  end
  assert(load(string.dump(chunk), "=dump", "b"))
  assert(load(string.dump(chunk, true), "=dump", "b"))
  pcall(chunk)
end

return {
  check = check,
  seeds = {
    "local a <const>, b <close> = 1, nil; x, y.z, t[a] = a + 2 * -3 ^ 4, not b, #'s' .. 0x1p4",
    "local function f(a, ...) if a > 1 then return f(a - 1, ...) elseif a then return ... else return end end return f(3, 1)",
    "t = {1, 2; x = 3, [4] = {}, ...} function t.a(b) end function t:m() return self end t:m 'x' t.a {}",
    "for i = 1, 3, 1 do local u = function() return i end if i == 2 then goto next end ::next:: end",
    "for k, v in function() end, nil do break end while a and b or c do end repeat local z = 1 until z ~= 2",
    "return 'a\\n\\x41\\065\\u{20AC}\\z  b', [==[\nlong]]==], 1e10, .5 // 2 % 3, 1 << 2 | ~3 & 4 --[[ c ]] -- d",
  },
  words = {
    "and", "break", "do", "else", "elseif", "end", "false", "for", "function", "goto", "if", "in", "local", "nil",
    "not", "or", "repeat", "return", "then", "true", "until", "while", "...", "..", "::", "<const>", "<close>",
    "==", "~=", "<=", ">=", "//", "<<", ">>", "[[", "]]", "[=[", "]=]", "--[[", "\\u{", "\\x", "\\z", "0x",
    "9223372036854775807", "1e308", "_ENV",
  },
}

local expect = require "_expect"
local files = require "_files"
local is = expect.values

-- What was read ahead is dropped by a flush, and an unbuffered file reads nothing ahead. Either way, later changes are seen.
for _, prepare in ipairs {
  function(file) is(file:read())("a") assert(file:flush()) end,
  function(file) is(file:read())("a") assert(file:setvbuf "no") end,
  function(file) assert(file:setvbuf "no") is(file:read(1, "L"))("a", "\n") end,
} do
  local scratch <close> = files.scratch "a\nb\n"
  local file <close> = scratch:open "rb"
  prepare(file)
  scratch:open "r+b":write "A\nB\n":close()
  is(file:seek(), file:read "a")(2, "B\n")
end

-- Every format works without a buffer.
local long = ("x"):rep(20000)
local scratch <close> = files.scratch("0x1F -2.5e1;" .. long .. "\n" .. long .. "rest")
local file <close> = scratch:open "rb"
assert(file:setvbuf "no")
is(file:read("n", "n", 0, 1, "l", #long, "a", 0))(31, -25.0, "", ";", long, long, "rest", nil)

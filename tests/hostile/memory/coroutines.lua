local head
while true do
  local link = coroutine.wrap(function(previous) coroutine.yield() return previous end)
  link(head)
  head = link
end

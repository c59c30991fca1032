begin()
local n = 0
if n == 0 then goto second end
::first::
n = n + 1
::second::
n = n + 2
goto first

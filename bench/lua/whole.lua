-- Runs a program as `lua PROGRAM ROUNDS` would, and then prints the processor time and the peak memory of the process.
local print = print
arg = { [0] = arg[1], arg[2] }
dofile(arg[0])

local status = io.open("/proc/self/status")
print("\nprocessor_seconds " .. os.clock())
print("peak_kilobytes " .. (status and status:read("*a"):match("VmHWM:%s*(%d+)") or 0))

-- Scratch files that are removed when their variable is closed.
local files = {isUnix = package.config:sub(1, 1) == "/"}

local Scratch = {__close = function(self) os.remove(self.name) end}
Scratch.__index = Scratch

function Scratch:open(mode) return assert(io.open(self.name, mode)) end

function Scratch:contents()
  local file <close> = self:open "rb"
  return file:read "a"
end

function files.scratch(contents)
  local scratch = setmetatable({name = os.tmpname()}, Scratch)
  scratch:open "wb":write(contents or ""):close()
  return scratch
end

return files

local function spin(n) return spin(n + 1) end
begin()
spin(0)

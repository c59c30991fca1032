-- Code that looks methods and globals up as it runs sees each change to the tables on the way.
local expect = require "_expect"

local function read(object) return object.name end
local function global() return changing end
local function always(wanted, f, ...) for _ = 1, 12 do expect.values(f(...))(wanted) end end

local Base = {}
Base.__index = Base
local Middle = setmetatable({}, Base)
Middle.__index = Middle
local object = setmetatable({}, Middle)

always(nil, read, object)
Base.name = "base"
always("base", read, object)
for i = 1, 100 do Base["filler" .. i] = i end
Base.name = "moved"
always("moved", read, object)
Middle.name = "middle"
always("middle", read, object)
Middle.name = nil
always("moved", read, object)
setmetatable(Middle, {__index = {name = "adopted"}})
always("adopted", read, object)
Middle.__index = {name = "replaced"}
always("replaced", read, object)
rawset(Middle, "__index", function() return "computed" end)
always("computed", read, object)
object.name = "own"
always("own", read, object)

always(nil, global)
changing = 1
always(1, global)
for i = 1, 3000 do _G["filler" .. i] = i end
changing = 2
always(2, global)
changing = nil
always(nil, global)
setmetatable(_G, {__index = {changing = 3}})
always(3, global)

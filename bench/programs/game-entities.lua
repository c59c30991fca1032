-- A game loop in the style of a quick script: globals, a class helper, inheritance and calls on many kinds of object.
local support = require "support"

function class(parent)
  local new = {super = parent}
  new.__index = new
  return setmetatable(new, {
    __index = parent,
    __call = function(self, ...)
      local object = setmetatable({}, self)
      object:init(...)
      return object
    end,
  })
end

function clamp(value, low, high)
  return math.max(low, math.min(high, value))
end

Entity = class()
function Entity:init(x, y) self.x, self.y, self.health = x, y, 20 end
function Entity:update() end
function Entity:worth() return 1 end
function Entity:hurt(damage) self.health = self.health - damage end

Mover = class(Entity)
function Mover:init(x, y)
  Mover.super.init(self, x, y)
  self.dx, self.dy = roll(3) - 2, roll(3) - 2
end
function Mover:speed() return 1 end
function Mover:update()
  self.x = clamp(self.x + self.dx * self:speed(), 0, world.size)
  self.y = clamp(self.y + self.dy * self:speed(), 0, world.size)
  if self.x == 0 or self.x == world.size then self.dx = -self.dx end
  if self.y == 0 or self.y == world.size then self.dy = -self.dy end
end

Arrow = class(Mover)
function Arrow:speed() return 4 end
function Arrow:worth() return 0 end
function Arrow:update()
  Arrow.super.update(self)
  self:hurt(2)
  if self.health <= 0 then self.target:hurt(7) end
end

Archer = class(Mover)
function Archer:worth() return 5 end
function Archer:update()
  Archer.super.update(self)
  self.reload = (self.reload or roll(20)) - 1
  if self.reload == 0 then
    self.reload = nil
    spawn(Arrow).target = world.entities[roll(#world.entities)]
  end
end

Knight = class(Mover)
function Knight:speed() return self.health > 10 and 2 or 1 end
function Knight:worth() return 8 end
function Knight:hurt(damage) Entity.hurt(self, damage - 4) end

Shrine = class(Entity)
function Shrine:update()
  if world.tick % 10 == 0 and self.health < 20 then self:hurt(-1) end
end

function spawn(kind)
  local entity = kind(roll(world.size), roll(world.size))
  table.insert(world.entities, entity)
  return entity
end

function update()
  world.tick = world.tick + 1
  for i = #world.entities, 1, -1 do
    local entity = world.entities[i]
    entity:update()
    if entity.health <= 0 then
      score = score + entity:worth() * entity.x
      table.remove(world.entities, i)
    end
  end
  for _ = #world.entities + 1, 300 do spawn(KINDS[roll(#KINDS)]) end
end

KINDS = {Entity, Mover, Archer, Archer, Knight, Shrine}

local function run()
  roll, score = support.random(37), 0
  world = {size = 500, tick = 0, entities = {}}
  for _ = 1, 2500 do update() end
  return score
end

return {expected = 2153194, run = run}

-- Plays out a fight between two squads. Its classes are globals with inheritance, as a game's mods write them.
function class(base)
  local made = { super = base }
  made.__index = made
  return setmetatable(made, {
    __index = base,
    __call = function(self, ...)
      local object = setmetatable({}, self)
      object:init(...)
      return object
    end,
  })
end

Dice = class()
function Dice:init(seed) self.seed = seed end
function Dice:roll(sides)
  self.seed = self.seed * 48271 % 2147483647
  return self.seed % sides + 1
end

Unit = class()
Unit.armour, Unit.reach, Unit.pace = 0, 1.5, 2
function Unit:init(x, y, health)
  self.x, self.y, self.health, self.most, self.dealt = x, y, health, health, 0
end
function Unit:alive() return self.health > 0 end
function Unit:distance(other) return math.sqrt((self.x - other.x) ^ 2 + (self.y - other.y) ^ 2) end
function Unit:hurt(amount)
  amount = math.max(1, amount - self.armour)
  self.health = self.health - amount
  return amount
end
function Unit:damage() return dice:roll(6) end
function Unit:nearest(units)
  local best, least = nil, math.huge
  for _, unit in ipairs(units) do
    if unit:alive() then
      local distance = self:distance(unit)
      if distance < least then best, least = unit, distance end
    end
  end
  return best, least
end
function Unit:act(_, enemies)
  local target, distance = self:nearest(enemies)
  if not target then return end
  if distance <= self.reach then
    self.dealt = self.dealt + target:hurt(self:damage())
  else
    local step = math.min(self.pace, distance - 1) / distance
    self.x, self.y = self.x + (target.x - self.x) * step, self.y + (target.y - self.y) * step
  end
end

Soldier = class(Unit)
Soldier.armour = 1
function Soldier:init(x, y) Unit.init(self, x, y, 24) end
function Soldier:damage() return Unit.damage(self) + 2 end

Knight = class(Soldier)
Knight.armour, Knight.pace = 2, 4
function Knight:init(x, y)
  Soldier.init(self, x, y)
  self.shield = 3
end
function Knight:hurt(amount)
  if self.shield == 0 then return Soldier.hurt(self, amount) end
  self.shield = self.shield - 1
  return Soldier.hurt(self, amount // 2)
end

Archer = class(Unit)
Archer.reach = 9
function Archer:init(x, y)
  Unit.init(self, x, y, 14)
  self.arrows = 6
end
function Archer:damage()
  if self.arrows == 0 then return 1 end
  self.arrows = self.arrows - 1
  return dice:roll(4) + dice:roll(4)
end

Healer = class(Unit)
function Healer:init(x, y) Unit.init(self, x, y, 12) end
function Healer:act(friends, enemies)
  for _, friend in ipairs(friends) do
    if friend:alive() and friend.health * 2 < friend.most then
      friend.health = friend.health + dice:roll(3)
      return
    end
  end
  Unit.act(self, friends, enemies)
end

ROSTER = { Soldier, Soldier, Knight, Archer, Healer }

function muster(x)
  local squad = {}
  for i = 1, 5 do table.insert(squad, ROSTER[dice:roll(#ROSTER)](x + dice:roll(3), i * 2)) end
  return squad
end

function take_turn(squad, enemies)
  for _, unit in ipairs(squad) do
    if unit:alive() then unit:act(squad, enemies) end
  end
end

function score(squad)
  local total = 0
  for _, unit in ipairs(squad) do total = total + math.max(0, unit.health) * 7 + unit.dealt end
  return total
end

return function(request)
  dice = Dice(request + 1)
  local red, blue = muster(0), muster(12)
  for _ = 1, 10 do
    take_turn(red, blue)
    take_turn(blue, red)
  end
  return score(red) * 1000 + score(blue)
end

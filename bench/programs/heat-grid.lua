-- Heat spreading over a plate: a stencil on flat, 0-based arrays of floats.
local WIDTH, HEIGHT, STEPS = 200, 150, 200

local function plate()
  local cells = {}
  for i = 0, WIDTH * HEIGHT - 1 do cells[i] = 0.0 end
  return cells
end

local function diffuse(from, to, rate)
  for y = 1, HEIGHT - 2 do
    local row = y * WIDTH
    for i = row + 1, row + WIDTH - 2 do
      local here = from[i]
      to[i] = here + rate * (from[i - 1] + from[i + 1] + from[i - WIDTH] + from[i + WIDTH] - 4 * here)
    end
  end
end

local function run()
  local current, spare = plate(), plate()
  for step = 1, STEPS do
    current[(20 + step % 100) * WIDTH + 10 + step * 7 % 180] = 500.0
    diffuse(current, spare, 0.2)
    current, spare = spare, current
  end
  local total, hottest = 0, 0
  for i = 0, WIDTH * HEIGHT - 1 do
    total = total + current[i]
    hottest = math.max(hottest, current[i])
  end
  return string.format("%.4f %.4f", total, hottest)
end

return {expected = "99138.0339 103.1620", run = run}

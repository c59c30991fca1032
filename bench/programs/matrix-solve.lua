-- Inverts a matrix of nested rows by elimination with pivoting, then multiplies back.
local support = require "support"
local SIZE = 180

local matrix = {}

function matrix.new(size, cell)
  local rows = {}
  for i = 1, size do
    rows[i] = {}
    for j = 1, size do rows[i][j] = cell(i, j) end
  end
  return rows
end

function matrix.multiply(a, b)
  return matrix.new(#a, function(i, j)
    local sum = 0
    for k = 1, #b do sum = sum + a[i][k] * b[k][j] end
    return sum
  end)
end

function matrix.invert(source)
  local size = #source
  local left = matrix.new(size, function(i, j) return source[i][j] end)
  local right = matrix.new(size, function(i, j) return i == j and 1 or 0 end)
  for column = 1, size do
    local best = column
    for i = column + 1, size do
      if math.abs(left[i][column]) > math.abs(left[best][column]) then best = i end
    end
    left[column], left[best] = left[best], left[column]
    right[column], right[best] = right[best], right[column]

    local pivot_left, pivot_right = left[column], right[column]
    local scale = 1 / pivot_left[column]
    for j = 1, size do
      pivot_left[j], pivot_right[j] = pivot_left[j] * scale, pivot_right[j] * scale
    end
    for i = 1, size do
      if i ~= column then
        local row_left, row_right = left[i], right[i]
        local factor = row_left[column]
        for j = column, size do row_left[j] = row_left[j] - factor * pivot_left[j] end
        for j = 1, size do row_right[j] = row_right[j] - factor * pivot_right[j] end
      end
    end
  end
  return right
end

local function run()
  local random = support.random(11)
  local a = matrix.new(SIZE, function() return random(2000) / 1000 - 1 end)
  local inverse = matrix.invert(a)
  local product = matrix.multiply(a, inverse)
  local trace = 0
  for i = 1, SIZE do trace = trace + product[i][i] end
  return string.format("%.6f %.6f", trace, inverse[3][7])
end

return {expected = "180.000000 0.294265", run = run}

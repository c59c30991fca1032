-- binary chunk
assert(load(string.dump(function() end)))

coroutine.resume(coroutine.create(function() local head while true do head = {head} end end))
escaped()

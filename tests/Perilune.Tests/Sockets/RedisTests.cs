using Perilune.Tests.Support;

namespace Perilune.Tests.Sockets;

public class RedisTests
{
    [SkippableTheory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void Lua_redis_serves_a_hundred_fibers_at_once(string mode)
    {
        string library = Prerequisite.LuaModule("redis.lua", "lua-redis");
        using var server = new RedisServer(Prerequisite.Program("redis-server", "redis-server"));
        ScriptResult result = Script.Run($$"""
            local fiber = require "fiber"
            local redis = dofile [[{{library}}]]
            local FIBERS, ROUNDS = 100, 10

            local function work(id)
              local client = redis.connect("127.0.0.1", {{server.Port}})
              assert(client:ping())

              -- Nobody gets past this until all are blocked in it.
              assert(client:blpop("gate", 0)[2] == "open")
              for round = 1, ROUNDS do
                local value = ("%d\0\r\n\255"):format(id):rep(round * 100)
                assert(client:set("value:" .. id, value) and client:get("value:" .. id) == value)
                assert(client:rpush("list:" .. id, round) == round)
                client:incr("total")
              end
              assert(table.concat(client:lrange("list:" .. id, 0, -1), " ") == "1 2 3 4 5 6 7 8 9 10")

              local replies = client:pipeline(function(pipeline)
                pipeline:hset("hash:" .. id, "id", id)
                pipeline:hgetall("hash:" .. id)
              end)
              assert(replies[2].id == tostring(id))
              assert(client:transaction(function(transaction) transaction:incrby("own:" .. id, id) end)[1] == id)
              assert(select(2, pcall(client.incr, client, "list:" .. id)):find("WRONGTYPE"))
              client:quit()
              return id
            end

            local workers = {}
            for id = 1, FIBERS do workers[id] = fiber.spawn(function()
              local succeeded, result = xpcall(work, debug.traceback, id)
              if not succeeded then workers.failure = result end
              return result
            end) end

            local control = redis.connect {host = "127.0.0.1", port = {{server.Port}}, timeout = 600}
            while tonumber(control:info("clients").clients.blocked_clients) < FIBERS do
              assert(not workers.failure, workers.failure)
              fiber.sleep(0.005)
            end
            for _ = 1, FIBERS do control:rpush("gate", "open") end
            for id, worker in ipairs(workers) do assert(select(2, worker:join()) == id, workers.failure) end
            print(control:get("total"))
            """, Script.Options(mode)).Succeeded();

        Assert.Equal("1000\n", result.Output);
        Assert.True(mode is "off" or "auto" || result.Counters.CompiledResumes > 0);
    }
}

using Perilune.Tests.Support;

namespace Perilune.Tests.Protocol;

/// <summary>Runs Lua that puts its functions in known tiers and checks what the engine did with them.</summary>
internal static class TieredScript
{
    /// <summary>The settings that compile synchronously, so that a test can know the tier of each function.</summary>
    public static readonly string[] Settings = ["baseline", "optimizing", "stress"];

    private const string Prelude = """
        local fiber, perilune = require "fiber", require "perilune"
        local TIER = ({baseline = 1, optimizing = 2, stress = 2})[SETTING]

        local function equal(actual, expected)
          if actual ~= expected or math.type(actual) ~= math.type(expected) then error(("%s is not %s"):format(actual, expected), 2) end
        end

        -- Runs some work until the functions are in the setting's top tier.
        local warm = perilune.interpret(function(work, ...)
          for round = 1, 2000 do
            work()
            local is_warm = round >= 40
            for _, target in ipairs {...} do is_warm = is_warm and perilune.tier(target) == TIER end
            if is_warm then return end
          end
          error("a function does not reach tier " .. TIER, 2)
        end)

        -- Gives the change in each counter over some work.
        local measure = perilune.interpret(function(work)
          local before = perilune.stats()
          work()
          local change = perilune.stats()
          for name, count in pairs(before) do change[name] = change[name] - count end
          return change
        end)

        -- Stress forces exits and deopts at random, so there a count can only be said to be above zero.
        local function counted(actual, least, most)
          if SETTING == "stress" then least, most = math.min(least, 1), math.huge end
          if actual < least or actual > (most or least) then error(("counted %d, not %d to %s"):format(actual, least, most or least), 2) end
        end
        """;

    public static TheoryData<string> EachSetting => [.. Settings];

    public static TheoryData<string, string> EachRouteAndSetting
    {
        get
        {
            TheoryData<string, string> data = [];
            foreach (string route in Route.Names)
            {
                Array.ForEach(Settings, setting => data.Add(route, setting));
            }

            return data;
        }
    }

    /// <summary>The prelude shares the source's first line, so that line numbers are those of the source.</summary>
    public static ScriptResult Run(string setting, string source)
    {
        IEnumerable<string> code = Prelude.Split('\n').Where(line => !line.TrimStart().StartsWith("--", StringComparison.Ordinal));
        return Script.Run($"local SETTING = '{setting}' {string.Join(' ', code)} {source}", Script.Options(setting)).Succeeded();
    }
}

using System.CommandLine;

namespace Perilune.Generator;

/// <summary>The options that both kinds of campaign take.</summary>
internal static class CommonOptions
{
    public static readonly Option<long> Seed =
        new("--seed") { Description = "The first program's seed. The others follow it.", DefaultValueFactory = _ => 1 };
    public static readonly Option<int> Count = Positive("--count", "The number of programs.", 1000);
    public static readonly Option<int> Jobs =
        Positive("--jobs", "The number of batches or programs that run at once.", Environment.ProcessorCount);
    public static readonly Option<int> MostFailures = Positive("--max-failures", "Stop after this many failures.", 3);
    public static readonly Option<int> Patience = Positive("--timeout", "The seconds that one program may take.", 20);
    public static readonly Option<int> ShrinkSeconds =
        new("--shrink") { Description = "The seconds to spend shrinking each failure.", DefaultValueFactory = _ => 90 };
    public static readonly Option<bool> Print =
        new("--print") { Description = "Print the programs as one script instead of running them." };

    public static readonly Option<string> Output = new("--output")
    {
        Description = "The folder for failing programs.",
        DefaultValueFactory = _ => Path.Combine("artifacts", "generator"),
    };

    public static Option<int> Positive(string name, string description, int usual) => new(name)
    {
        Description = description,
        DefaultValueFactory = _ => usual,
        CustomParser = result =>
        {
            if (!int.TryParse(result.Tokens[0].Value, out var number) || number < 1)
            {
                result.AddError($"{name} takes a whole number, 1 or more.");
            }

            return number;
        },
    };
}

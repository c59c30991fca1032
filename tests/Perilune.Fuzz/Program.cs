using System.Globalization;
using Perilune.Fuzz;
using SharpFuzz;

switch (args)
{
    case [Campaign.WorkerOption, string name]:
        // Instrumented code may run only once the fuzzer has shared its memory, which is inside the callback.
        var worker = new Lazy<Target>(() => new Target(name));
        Fuzzer.OutOfProcess.Run(input => worker.Value.Run(input));
        return 0;
    case [string name, string seconds] when Target.Names.Contains(name)
        && int.TryParse(seconds, CultureInfo.InvariantCulture, out int duration) && duration > 0:
        return Campaign.Run(name, duration);
    case [string name, string path] when Target.Names.Contains(name) && File.Exists(path):
        using (var target = new Target(name))
        using (FileStream input = File.OpenRead(path))
        {
            target.Run(input);
        }

        Console.WriteLine("The input passes.");
        return 0;
    default:
        Console.Error.WriteLine($"usage: TARGET SECONDS, or TARGET FILE to try one input\ntargets: {string.Join(", ", Target.Names)}");
        return 2;
}

using System.CommandLine;
using Perilune.Bench;
using Perilune.Bench.Commands;

var root = CompareCommand.Create();
root.Subcommands.Add(GrowthCommand.Create());
root.Subcommands.Add(LuacheckCommand.Create());
root.Subcommands.Add(StartupCommand.Create());
root.Subcommands.Add(RequestsCommand.Create());
root.Subcommands.Add(SteadyCommand.Create());
root.Subcommands.Add(CorpusCommand.Create());

try
{
    return root.Parse(args).Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
}
catch (SetupException exception)
{
    Console.Error.WriteLine(exception.Message);
    return 2;
}

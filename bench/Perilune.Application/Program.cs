using System.Globalization;
using Perilune.Application;

const string Usage = """
    Measures an engine as an application meets it, and prints one "name value" a line. ENGINE is perilune or native.
      application ENGINE first FILE MODULES             the first answer of this process
      application ENGINE fresh FILE MODULES N           N requests, each in a new state
      application ENGINE tenants FILE MODULES STATES N  N requests in each of many live states, in turn
      application ENGINE warm FILE MODULES SECONDS      requests in one state
      application perilune run FILE [ARGUMENT]...       runs a script as `lua` would
    MODULES is the folder of the libraries that FILE requires.
    """;

switch (args)
{
    case ["perilune", "run", _, ..]:
        PeriluneEngine.Run(args[2], args[3..]);
        break;
    case ["perilune" or "native", "first", _, _]:
        Measures.First(args[0], new Script(args[2], args[3]));
        break;
    case ["perilune" or "native", "fresh", _, _, var requests]:
        Measures.Fresh(args[0], new Script(args[2], args[3]), Count(requests));
        break;
    case ["perilune" or "native", "tenants", _, _, var states, var requests]:
        Measures.Tenants(args[0], new Script(args[2], args[3]), Count(states), Count(requests));
        break;
    case ["perilune" or "native", "warm", _, _, var seconds]:
        Measures.Warm(args[0], new Script(args[2], args[3]), double.Parse(seconds, CultureInfo.InvariantCulture));
        break;
    default:
        Console.Error.WriteLine(Usage);
        return 2;
}

return 0;

static int Count(string text) => int.Parse(text, CultureInfo.InvariantCulture);

#nullable enable
using Perilune.Platforms;

return args switch
{
    ["--tests", string pattern] => TestRun.Of(pattern),
    [['-', '-', 'j', 'i', 't', '=', .. string mode], "-E", "-e", string prelude, string path] => ScriptRun.Of(mode, prelude, path),
    _ => Usage(),
};

static int Usage()
{
    Console.Error.WriteLine("""
        usage: --tests PATTERN                 run the tests whose full names, with their arguments, match a regular expression
               --jit=MODE -E -e CODE SCRIPT    run a script as tests/official-suite has the command do
        """);
    return 2;
}

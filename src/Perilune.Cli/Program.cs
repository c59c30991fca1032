using Perilune.Compiler;
using Perilune.Execution;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Values;

var machine = new VirtualMachine(new JitOptions(args[0] == "--jit=off" ? JitSetting.Off : JitSetting.Auto));
using Stream output = Console.OpenStandardOutput();
StandardLibraries.Open(machine, output);
Fiber fiber = VirtualMachine.NewFiber(machine.Load(ChunkCompiler.Compile(File.ReadAllBytes(args[^1]), LuaString.From("@" + args[^1])), machine.Globals));
if (machine.Dispatcher.Start(fiber, 0) == RunOutcome.Finished)
{
    return 0;
}

Console.Error.WriteLine($"{fiber.Error!.Value}\n{Traceback.Of(machine, fiber, 0)}");
return 1;

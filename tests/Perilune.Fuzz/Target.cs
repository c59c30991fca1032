using System.Numerics;

namespace Perilune.Fuzz;

/// <summary>One script of <c>targets</c>, in a sandbox. It gives a function that checks an input, its seeds and its words.</summary>
/// <remarks>A script catches the errors that bad input may cause. Whatever reaches the host is a finding, unless it is a limit.</remarks>
internal sealed class Target : IDisposable
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "targets");

    private static readonly LuaOptions Options = LuaOptions.Sandbox with
    {
        Permissions = LuaPermissions.BinaryChunks,
        Jit = LuaJitMode.Off,
        MemoryLimit = 16 << 20,
        TimeLimit = TimeSpan.FromMilliseconds(50),
    };

    private readonly LuaState _lua = new(Options);
    private readonly LuaTable _script;

    public Target(string name)
    {
        _lua["checksum"] = HostFunction.Create((byte[] bytes) => (long)~bytes.Aggregate(uint.MaxValue, BitOperations.Crc32C));
        LuaFunction chunk = _lua.Load(LuaChunk.CompileBytes(File.ReadAllBytes(Path.Combine(Folder, name + ".lua")), name + ".lua"));
        _script = Start(chunk);
    }

    public static IEnumerable<string> Names =>
        Directory.EnumerateFiles(Folder).Select(path => Path.GetFileNameWithoutExtension(path)).Order();

    public IEnumerable<byte[]> Seeds => List("seeds");

    public IEnumerable<byte[]> Words => List("words");

    public void Run(Stream input)
    {
        using var bytes = new MemoryStream();
        input.CopyTo(bytes);
        try
        {
            _script.Get<LuaFunction>("check").Call(_lua.CreateValue(bytes.ToArray()));
        }
        catch (LuaLimitException)
        {
            // A pattern or a program may take any time. A hang is one that the limit does not stop.
        }
    }

    public void Dispose() => _lua.Dispose();

    /// <summary>The first calls of a process are slow, so the time limit may stop a few.</summary>
    private static LuaTable Start(LuaFunction chunk)
    {
        for (int attempts = 1; ; attempts++)
        {
            try
            {
                return chunk.Call<LuaTable>();
            }
            catch (LuaLimitException) when (attempts < 100)
            {
            }
        }
    }

    private IEnumerable<byte[]> List(string field)
    {
        LuaTable list = _script.Get<LuaTable>(field);
        for (int index = 1; list[index].Kind != LuaValueKind.Nil; index++)
        {
            yield return list[index].As<byte[]>();
        }
    }
}

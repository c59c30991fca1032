namespace Perilune.Execution;

/// <summary>Gives each fiber its own <see cref="AsyncLocal{T}"/> values, as an asynchronous method has.</summary>
internal static class AmbientValues
{
    /// <summary>The values that a fiber starts with. It gets none if its caller has suppressed their flow.</summary>
    public static ExecutionContext Capture() => ExecutionContext.Capture() ?? Empty.Context;

    /// <summary>.NET has no name for the context without values, but a thread that is started without flow has it.</summary>
    private static class Empty
    {
        public static readonly ExecutionContext Context = Find();

        private static ExecutionContext Find()
        {
            var found = new ExecutionContext?[1];
            var thread = new Thread(Look);
            thread.UnsafeStart(found);
            thread.Join();
            return found[0]!;
        }
    }

    /// <summary>Not a member of <see cref="Empty"/>, whose initializer waits for it.</summary>
    private static void Look(object? found) => ((ExecutionContext?[])found!)[0] = ExecutionContext.Capture();
}

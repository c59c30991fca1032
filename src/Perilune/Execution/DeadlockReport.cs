using System.Globalization;
using System.Text;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>Says where the fibers of a deadlock wait. Those with the same chain of calls are counted together.</summary>
internal static class DeadlockReport
{
    public static string Of(VirtualMachine machine)
    {
        var text = new StringBuilder("deadlock: every fiber waits for another");
        foreach (IGrouping<Fiber, Fiber> place in machine.Scheduler.Live.Select(fiber => fiber.Innermost)
            .GroupBy(fiber => fiber, new SamePlace()))
        {
            int count = place.Count();
            text.Append(count == 1 ? "\n1 fiber waits, " : string.Create(CultureInfo.InvariantCulture, $"\n{count} fibers wait, "));
            text.Append(Traceback.Of(machine, place.Key, 0));
        }

        return text.ToString();
    }

    private sealed class SamePlace : IEqualityComparer<Fiber>
    {
        public bool Equals(Fiber? left, Fiber? right) => PlacesOf(left!).SequenceEqual(PlacesOf(right!));

        public int GetHashCode(Fiber fiber) => PlacesOf(fiber).Aggregate(0, HashCode.Combine);

        private static IEnumerable<(object Code, int Pc)> PlacesOf(Fiber fiber) =>
            fiber.Frames.Take(fiber.Depth)
                .Select(frame => (frame.Function is Closure closure ? closure.Function : (object)frame.Function, frame.Pc));
    }
}

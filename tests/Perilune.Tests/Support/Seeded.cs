using CsCheck;

namespace Perilune.Tests.Support;

/// <summary>Property tests that try the same cases on every run. CsCheck's own seed fixes only the first case.</summary>
internal static class Seeded
{
    /// <summary>Checks a property of so many generated values. A failure is shrunk, and names the seed that repeats it.</summary>
    public static void Holds<T>(this Gen<T> generator, int cases, Action<T> property)
    {
        var random = new PCG(1, 54);
        for (int i = 0; i < cases; i++)
        {
            string seed = random.ToString();
            T value = generator.Generate(random, null, out _);
            if (Record.Exception(() => property(value)) is { } failure)
            {
                generator.Sample(property, seed: seed, iter: 10_000, threads: 1);
                Assert.Fail($"The case of seed {seed} fails, but not always: {failure}");
            }
        }
    }
}

using System.Diagnostics;
using Perilune.Generator.Generation;
using Edit = (Perilune.Generator.Generation.Node Target, Perilune.Generator.Generation.Node Replacement);

namespace Perilune.Generator.Checking;

/// <summary>Makes a failing program smaller. It edits whole rules, so loops keep their bounds and guards stay in place.</summary>
/// <param name="differences">Runs programs, and gives the place in the list and a description of each that fails.</param>
public sealed class Shrinker(Func<List<GeneratedProgram>, IEnumerable<(int Index, string? Text)>> differences)
{
    private const int CandidatesPerBatch = 12;

    public Shrinker(Engine reference, Engine suspect)
        : this(programs => Differences(reference, suspect, programs))
    {
    }

    /// <summary>Runs the program alone and describes how the two engines differ, or returns null if they agree.</summary>
    public string? Difference(GeneratedProgram program) => differences([program]).FirstOrDefault().Text;

    /// <summary>Returns the smallest program found in the time allowed that still makes the engines differ.</summary>
    public GeneratedProgram Shrink(GeneratedProgram program, TimeSpan limit)
    {
        var clock = Stopwatch.StartNew();
        for (var before = int.MaxValue; program.Source.Length < before;)
        {
            before = program.Source.Length;

            // An edit changes little before its place in the list, so the search goes on from there.
            var position = 0;
            while (clock.Elapsed < limit && Edits(program.Root).Skip(position).Take(CandidatesPerBatch).ToList() is { Count: > 0 } edits)
            {
                var candidates = edits.ConvertAll(edit => Apply(program, [edit]));
                var harmless = differences(candidates)
                    .TakeWhile((_, found) => found == 0 || clock.Elapsed < limit)
                    .Select(difference => edits[difference.Index])
                    .ToList();

                // Most edits are independent, so all are tried together first. The result has to fail alone, since a failure
                // in a batch may come from an earlier program.
                var (smaller, applied) = harmless.Select(edit => new List<Edit> { edit })
                    .Prepend(harmless)
                    .Select(group => (Program: Apply(program, group), group.Count))
                    .FirstOrDefault(trial => trial.Program.Source.Length < program.Source.Length
                        && Difference(trial.Program) is not null, (Program: program, Count: 0));
                position += applied == 0 || applied == harmless.Count ? edits.Count - applied : 0;
                program = smaller;
            }
        }

        return program;
    }

    private static GeneratedProgram Apply(GeneratedProgram program, List<Edit> edits) =>
        new(program.Seed, edits.Aggregate(program.Root, (root, edit) => root.Replace(edit.Target, edit.Replacement)));

    /// <summary>Statements go first, last to first, since a later one may be all that uses an earlier one.</summary>
    private static IEnumerable<Edit> Edits(Node root)
    {
        var nodes = root.Descendants.Prepend(root).ToList();
        foreach (var statement in nodes.OfType<Block>().SelectMany(block => block.Children.Reverse()))
        {
            yield return (statement, new Block([]));
            foreach (var inner in statement.Children.OfType<Block>())
            {
                yield return (statement, inner);
            }
        }

        foreach (var phrase in nodes.OfType<Phrase>())
        {
            if (phrase is { Symbol.Simplest: { } simplest, Children: not [Text] })
            {
                yield return (phrase, new Phrase(phrase.Symbol, [new Text(simplest)]));
                foreach (var inner in phrase.Descendants.OfType<Phrase>().Where(inner => inner.Symbol == phrase.Symbol))
                {
                    yield return (phrase, inner);
                }
            }
        }
    }

    /// <summary>An edit may leave a program that the reference rejects. Such a program proves nothing, and is left out.</summary>
    private static IEnumerable<(int Index, string? Text)> Differences(Engine reference, Engine suspect, List<GeneratedProgram> programs)
    {
        var valid = Batch.Run(reference, programs).Index().Where(expected => expected.Item.IsValid).ToList();
        return valid
            .Zip(Batch.Run(suspect, valid.ConvertAll(expected => programs[expected.Index])),
                (expected, found) => (expected.Index, Text: found.DifferenceFrom(expected.Item)))
            .Where(difference => difference.Text is not null);
    }
}

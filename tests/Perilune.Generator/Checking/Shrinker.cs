using System.Diagnostics;
using Perilune.Generator.Generation;

namespace Perilune.Generator.Checking;

/// <summary>Makes a failing program smaller. It edits whole rules, so loops keep their bounds and guards stay in place.</summary>
public sealed class Shrinker(Engine reference, Engine suspect)
{
    private const int CandidatesPerBatch = 12;

    /// <summary>Runs the program alone and describes how the two engines differ, or returns null if they agree.</summary>
    public string? Difference(GeneratedProgram program) => Differences([program])[0];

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
                var candidates = edits.ConvertAll(edit => new GeneratedProgram(program.Seed, program.Root.Replace(edit.Target, edit.Replacement)));
                var differences = Differences(candidates);

                // A failure may come from an earlier program of the batch, so it has to repeat alone.
                var accepted = Enumerable.Range(0, candidates.Count).FirstOrDefault(
                    index => differences[index] is not null && candidates[index].Source.Length < program.Source.Length && Difference(candidates[index]) is not null,
                    candidates.Count);
                position += accepted;
                program = candidates.ElementAtOrDefault(accepted) ?? program;
            }
        }

        return program;
    }

    /// <summary>Statements go first, last to first, since a later one may be all that uses an earlier one.</summary>
    private static IEnumerable<(Node Target, Node Replacement)> Edits(Node root)
    {
        var nodes = root.Descendants.Prepend(root).ToList();
        foreach (var block in nodes.OfType<Block>())
        {
            for (var index = block.Children.Length - 1; index >= 0; index--)
            {
                yield return (block, new Block(block.Children.RemoveAt(index)));
                foreach (var inner in block.Children[index].Children.OfType<Block>())
                {
                    yield return (block, new Block(block.Children.RemoveAt(index).InsertRange(index, inner.Children)));
                }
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

    private string?[] Differences(List<GeneratedProgram> programs)
    {
        var expected = Batch.Run(reference, programs);
        var valid = Enumerable.Range(0, programs.Count).Where(index => expected[index].IsValid).ToList();
        var differences = new string?[programs.Count];
        foreach (var (index, outcome) in valid.Zip(Batch.Run(suspect, valid.ConvertAll(index => programs[index]))))
        {
            differences[index] = outcome.DifferenceFrom(expected[index]);
        }

        return differences;
    }
}

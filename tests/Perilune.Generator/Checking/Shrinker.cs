using System.Diagnostics;
using Perilune.Generator.Generation;

namespace Perilune.Generator.Checking;

/// <summary>Makes a failing program smaller. It edits whole rules, so loops keep their bounds and guards stay in place.</summary>
public sealed class Shrinker(Engine reference, Engine suspect)
{
    private const int CandidatesPerBatch = 12;

    /// <summary>Runs the program alone and describes how the two engines differ, or returns null if they agree.</summary>
    public string? Difference(GeneratedProgram program) => Differences([program]).FirstOrDefault().Text;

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

                // A failure may come from an earlier program of the batch, so it has to repeat alone.
                var accepted = Differences(candidates).Select(difference => difference.Index).FirstOrDefault(
                    index => candidates[index].Source.Length < program.Source.Length && Difference(candidates[index]) is not null,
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

    /// <summary>An edit may leave a program that the reference rejects. Such a program proves nothing, and is left out.</summary>
    private IEnumerable<(int Index, string? Text)> Differences(List<GeneratedProgram> programs)
    {
        var valid = Batch.Run(reference, programs).Index().Where(expected => expected.Item.IsValid).ToList();
        return valid
            .Zip(Batch.Run(suspect, valid.ConvertAll(expected => programs[expected.Index])), (expected, found) => (expected.Index, Text: found.DifferenceFrom(expected.Item)))
            .Where(difference => difference.Text is not null);
    }
}

using System.Collections.Immutable;

namespace Perilune.Generator.Generation;

/// <summary>A place in the program being written. One call of its function reaches it about <paramref name="Repeats"/> times.</summary>
internal sealed record Scope(Feature Features, ImmutableList<Variable> Variables, int Function, int Repeats, int Nesting)
{
    private const int MostRepeats = 130;
    private const int MostCostOfCall = 700;

    public bool Has(Feature features) => (Features & features) == features;

    public bool MayRepeat(int times) => times == 1 || (!Has(Feature.Leaf) && Repeats * times <= MostRepeats);

    public IEnumerable<Variable> Candidates(Use use) =>
        Variables.Where(variable => use.Assigns ? MayAssign(variable, use.Kind) : MayRead(variable, use.Kind));

    private bool MayAssign(Variable variable, Kind kind) => variable.Kind == kind && (variable.IsShared || variable.Owner == Function);

    private bool MayRead(Variable variable, Kind kind) => variable.Fits(kind) && kind switch
    {
        // The owner of a shared local reads it only through templates that name it as assignable, and read it at once.
        Kind.Number => !(variable.IsShared && variable.IsLocal && variable.Owner == Function),
        Kind.Function => !Has(Feature.Leaf) && Repeats * variable.Cost <= MostCostOfCall,
        _ => true,
    };
}

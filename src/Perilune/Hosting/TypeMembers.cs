using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>A method, or the accessors of a property or an indexer.</summary>
internal sealed record Member(Extern? Method, Extern? Getter, Extern? Setter);

/// <summary>
/// The members of a host type, in the order in which they were added. A later one replaces an earlier one of the same name.
/// </summary>
internal sealed record TypeMembers
{
    public (LuaString Name, Member Member)[] Named { get; init; } = [];

    public (HostOperator Kind, Extern Function)[] Operators { get; init; } = [];

    public Member? Indexer { get; init; }

    public TypeMembers Over(TypeMembers inherited) =>
        new()
        {
            Named = [.. inherited.Named, .. Named],
            Operators = [.. inherited.Operators, .. Operators],
            Indexer = Indexer
            ?? inherited.Indexer
        };
}

using Perilune.Generator.Generation;

namespace Perilune.Generator.Sharing;

/// <summary>What one state is given. <c>sharing.grammar</c> and <c>state.lua</c> say what the bits mean.</summary>
/// <param name="Turns">Ends the main loop early, for a state that must live on the code of others.</param>
public readonly record struct Input(int Bits, int? Turns = null)
{
    public override string ToString() => Turns is null ? $"input {Bits}" : $"input {Bits} for {Turns} turns";
}

/// <summary>The states that run one program. Rounds follow each other, and the states of a round run at once, each on a thread.</summary>
/// <param name="ByText">The states compile the same text with <c>load</c>, where otherwise they load one <see cref="LuaChunk"/>.</param>
public sealed record Plan(LuaJitMode Mode, bool ByText, IReadOnlyList<Input[]> Rounds)
{
    private const int ProgramBits = 6;
    private const int StateBits = 6;
    private const int LoadsTwice = 1 << 10;

    /// <summary>The background compiler needs far more calls, so the rounds are repeated until its code has been in use.</summary>
    public int MostPasses => Mode == LuaJitMode.Auto ? 8 : 1;

    public static Plan FromSeed(long seed, LuaJitMode mode)
    {
        var dice = new Dice(~seed);
        var usual = new Input(Enumerable.Range(0, ProgramBits + StateBits).Sum(bit => dice.Percent(12) ? 1 << bit : 0));
        var (odd, other) = (Near(usual), Near(usual));
        var (brief, briefOdd) = (usual with { Turns = dice.Between(1, 4) }, other with { Turns = dice.Between(1, 4) });
        Input[][] rounds = dice.Between(1, 5) switch
        {
            // Code is ready when the odd state breaks its guards, and a usual one runs it meanwhile.
            1 or 2 => [[usual], [usual], [odd, usual], [brief, briefOdd]],

            // States race to learn and to compile.
            3 => [[usual, usual, odd], [brief, briefOdd]],

            // No state lives long enough to learn much alone.
            4 => [[brief], [brief, brief], [usual, briefOdd], [brief]],

            // Code that was made for one state must not mislead the next.
            _ => [[odd], [odd], [usual, briefOdd], [brief]],
        };
        return new(mode, dice.Percent(35), rounds);

        // A state that differs in everything fails the first guard, and so never shows that a later one is missing.
        Input Near(Input input) => new(input.Bits ^ dice.Between(1, 10) switch
        {
            <= 4 => ProgramBit(),
            <= 6 => ProgramBit() | ProgramBit() | ProgramBit(),
            7 => LoadsTwice,
            8 => StateBit(),
            _ => ProgramBit() | StateBit(),
        });

        int ProgramBit() => 1 << dice.Between(0, ProgramBits - 1);

        int StateBit() => 1 << ProgramBits + dice.Between(0, StateBits - 1);
    }
}

namespace Perilune.Bytecode;

/// <summary>Which registers hold a value that the code, or the debug library, may still look at.</summary>
internal sealed class Liveness
{
    /// <summary>For each instruction, <see cref="_words"/> words with a bit for each register.</summary>
    private readonly ulong[] _bits;
    private readonly int _words;

    private Liveness(Prototype prototype)
    {
        _words = (prototype.RegisterCount + 63) / 64;
        _bits = new ulong[prototype.Code.Length * _words];
        MarkScopes(prototype);

        // Little but locals in scope is live around a loop, so the number of passes does not grow with the nesting.
        while (Propagate(prototype))
        {
        }
    }

    /// <summary>Threads that race here compute equal results, and either may win.</summary>
    public static Liveness Of(Prototype prototype) => prototype.CachedLiveness ??= new Liveness(prototype);

    /// <summary>Whether, on entry to an instruction, a register may be read before it is written or belongs to a local in scope.</summary>
    public bool IsLive(int pc, int register) => register >> 6 < _words && (_bits[(pc * _words) + (register >> 6)] & (1UL << register)) != 0;

    private static void Add(Span<ulong> set, int register) => set[register >> 6] |= 1UL << register;

    private static void AddReads(Span<ulong> set, Prototype prototype, int pc)
    {
        Instruction instruction = prototype.Code[pc];
        OpFormat format = OpTable.Format(instruction.Op);
        if (format.A == OperandKind.Source)
        {
            Add(set, instruction.A);
        }

        if (format.B == OperandKind.Source)
        {
            Add(set, instruction.B);
        }

        if (format.C == OperandKind.Source)
        {
            Add(set, instruction.C);
        }

        RegisterRange window = OpTable.ReadsRange(prototype.Code, pc);
        for (int i = 0; i < window.Count; i++)
        {
            Add(set, window.First + i);
        }

        if (instruction.Op == OpCode.Closure)
        {
            foreach (UpvalueDescription upvalue in prototype.Children[instruction.K].Upvalues)
            {
                if (upvalue.InRegister)
                {
                    Add(set, upvalue.Index);
                }
            }
        }
    }

    private static bool Merge(Span<ulong> set, ReadOnlySpan<ulong> other)
    {
        ulong added = 0;
        for (int word = 0; word < set.Length; word++)
        {
            added |= other[word] & ~set[word];
            set[word] |= other[word];
        }

        return added != 0;
    }

    private Span<ulong> At(int pc) => _bits.AsSpan(pc * _words, _words);

    /// <summary>Scopes that share a register never overlap, so a running exclusive-or of their ends fills them in.</summary>
    private void MarkScopes(Prototype prototype)
    {
        foreach (LocalVariable local in prototype.Locals)
        {
            Toggle(local.StartPc, local.Register);
            Toggle(local.EndPc, local.Register);
        }

        for (int i = _words; i < _bits.Length; i++)
        {
            _bits[i] ^= _bits[i - _words];
        }
    }

    private void Toggle(int pc, int register)
    {
        if (pc * _words < _bits.Length)
        {
            At(pc)[register >> 6] ^= 1UL << register;
        }
    }

    private bool Propagate(Prototype prototype)
    {
        Span<ulong> live = stackalloc ulong[_words];
        bool changed = false;
        for (int pc = prototype.Code.Length - 1; pc >= 0; pc--)
        {
            Instruction instruction = prototype.Code[pc];
            live.Clear();
            if (OpTable.FallsThrough(instruction.Op))
            {
                Merge(live, At(pc + 1));
            }

            if (OpTable.Jumps(instruction.Op))
            {
                Merge(live, At(instruction.Target));
            }

            // A register that is written on one edge only is either read too, or dead on the other edge.
            RegisterRange written = OpTable.Writes(instruction, prototype.RegisterCount);
            for (int register = written.First; register < written.First + written.Count; register++)
            {
                live[register >> 6] &= ~(1UL << register);
            }

            AddReads(live, prototype, pc);
            changed |= Merge(At(pc), live);
        }

        return changed;
    }
}

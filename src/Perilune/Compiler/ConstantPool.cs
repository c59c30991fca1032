using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>The distinct constants of a function. 1 and 1.0 differ here, and so do 0.0 and -0.0.</summary>
internal sealed class ConstantPool
{
    private const int KeptSlots = 128;

    private readonly Buffer<Value> _values = new();

    /// <summary>An open-addressed set of indices plus one, at most half full.</summary>
    private int[] _slots = new int[16];

    public int IndexOf(Value constant)
    {
        ref int slot = ref Find(constant);
        if (slot != 0)
        {
            return slot - 1;
        }

        slot = _values.Add(constant) + 1;
        if (_values.Count * 2 > _slots.Length)
        {
            _slots = new int[_slots.Length * 2];
            for (int i = 0; i < _values.Count; i++)
            {
                Find(_values[i]) = i + 1;
            }
        }

        return _values.Count - 1;
    }

    public Value[] Take()
    {
        // Clearing must not take a small function as long as it took the largest.
        _slots = _slots.Length > KeptSlots ? new int[KeptSlots] : _slots;
        Array.Clear(_slots);
        return _values.TakeFrom(0);
    }

    private ref int Find(Value constant)
    {
        for (int probe = constant.IsString ? constant.String.Hash : Hashing.Word(constant.Bits); ; probe++)
        {
            ref int slot = ref _slots[probe & (_slots.Length - 1)];
            if (slot == 0 || Value.Identical(_values[slot - 1], constant))
            {
                return ref slot;
            }
        }
    }
}

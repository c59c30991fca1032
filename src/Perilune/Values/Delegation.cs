using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>What a shape knows about its tables' metatables.</summary>
/// <remarks>
/// While it holds, each of those metatables has <see cref="Prototype"/> as its <c>__index</c> and no <c>__newindex</c>.
/// It names the prototype and not the metatable, because programs often make a new <c>{ __index = Class }</c> for each
/// object. Once broken, or for any other kind of metatable, it says only that there is one.
/// </remarks>
internal sealed class Delegation(Table? prototype, int generation) : Assumption
{
    public readonly Table? Prototype = prototype;

    /// <summary>How many earlier delegations to the same prototype broke.</summary>
    public readonly int Generation = generation;

    // The variants hang from here and not from the shape tree, so they are collected with their prototype.
    private Dictionary<Shape, Shape>? _variants;
    private Shape? _lastModel;
    private Shape? _lastVariant;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Shape VariantOf(Shape withoutMetatable) => _lastModel == withoutMetatable ? _lastVariant! : FindVariant(withoutMetatable);

    private Shape FindVariant(Shape model)
    {
        _variants ??= [];
        if (!_variants.TryGetValue(model, out Shape? variant))
        {
            _variants[model] = variant = model.NewVariant(this);
        }

        _lastModel = model;
        return _lastVariant = variant;
    }
}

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

    protected override void OnBroken() => Prototype?.Shape.Tree.Lookups.Invalidate();

    private Shape FindVariant(Shape model)
    {
        // Many prototypes have heirs of one shape alone, and need no dictionary.
        Shape? variant = null;
        if (_lastModel is not null)
        {
            (_variants ??= new() { [_lastModel] = _lastVariant! }).TryGetValue(model, out variant);
        }

        if (variant is null)
        {
            variant = model.NewVariant(this);
            _variants?.Add(model, variant);
        }

        _lastModel = model;
        return _lastVariant = variant;
    }
}

using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Stands in for the frames under host functions that are calling Lua, which are not recorded.</summary>
/// <remarks>
/// Those frames do not run, so whatever they hold was there when the first pass above them looked. An object that this pass could not
/// reach, not even weakly, no script can change or get back. So if all that it did reach is kept, later passes are exact about the rest.
/// </remarks>
internal sealed class HiddenFrames
{
    /// <summary>For some depths of nested runs, outermost first: what could be reached at the first pass there.</summary>
    private readonly List<(int Nesting, List<LuaObject> Objects)> _kept = [];

    public bool Covers(int nesting) => _kept.Count > 0 && _kept[^1].Nesting == nesting;

    public void Keep(int nesting, List<LuaObject> objects) => _kept.Add((nesting, objects));

    /// <summary>The frames of the run at this depth are about to go on.</summary>
    public void Release(int nesting) => _kept.RemoveAll(kept => kept.Nesting > nesting);

    public void ReachAll(Marker marker)
    {
        // Each list has the objects of those before it.
        foreach (LuaObject target in _kept.Count > 0 ? _kept[^1].Objects : [])
        {
            marker.Reach(target);
        }
    }
}

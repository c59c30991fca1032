using Perilune;

namespace GameLoop;

/// <summary>A creature that a script steers. It starts at home, which is the origin.</summary>
[LuaType]
internal sealed class Entity(int id)
{
    public int Id => id;

    public double X { get; private set; }

    public double Y { get; private set; }

    public int Berries { get; set; }

    public bool IsHome => X == 0 && Y == 0;

    /// <summary>Takes one step towards a place, and says whether it has arrived.</summary>
    public bool StepTowards(double x, double y, double speed = 1)
    {
        double distance = Math.Sqrt(((x - X) * (x - X)) + ((y - Y) * (y - Y)));
        (X, Y) = distance <= speed ? (x, y) : (X + ((x - X) * speed / distance), Y + ((y - Y) * speed / distance));
        return distance <= speed;
    }
}

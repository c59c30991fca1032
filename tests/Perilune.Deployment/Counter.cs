namespace Perilune.Deployment;

[LuaType(IncludeStatics = true)]
internal sealed class Counter(int count)
{
    public (int Half, int Remainder) Halve() => (count / 2, count % 2);

    public async Task<int> Add(int amount)
    {
        await Task.Delay(1);
        return count += amount;
    }
}

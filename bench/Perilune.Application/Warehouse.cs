namespace Perilune.Application;

/// <summary>The application's own functions and objects, which both engines offer to a script.</summary>
internal static class Warehouse
{
    public static readonly Product[] Products = [.. Enumerable.Range(0, 200).Select(id => new Product(id))];

    public static long Forecast(long product, long day) => (((product * 31) + (day * 17)) % 23) + 1;

    public static double ExchangeRate(string currency) => currency switch { "USD" => 0.875, "GBP" => 1.125, _ => 1 };
}

internal sealed class Product(int id)
{
    public long Id => id;

    public long Stock => id * 7 % 60;

    public string Storage => (id % 3) switch { 0 => "fresh", 1 => "frozen", _ => "dry" };

    public string Currency => (id % 5) switch { 0 => "USD", 1 => "GBP", _ => "EUR" };

    public long Quote(long units) => units * (20 + (id % 50)) * (units >= 50 ? 9 : 10) / 10;
}

internal sealed class Order
{
    private readonly List<(Product Product, long Units)> _lines = [];

    public long Units => _lines.Sum(line => line.Units);

    public void Add(Product product, long units) => _lines.Add((product, units));
}

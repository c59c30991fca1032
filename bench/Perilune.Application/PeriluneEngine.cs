namespace Perilune.Application;

/// <summary>Perilune's sandbox, through the public API alone.</summary>
internal sealed class PeriluneEngine : IEngine
{
    private readonly LuaChunk _chunk;
    private readonly LuaOptions _options = LuaOptions.Sandbox;
    private readonly bool _usesHost;

    public PeriluneEngine(Script script)
    {
        _chunk = LuaChunk.Compile(script.Source, "script.lua");
        _usesHost = script.UsesHost;
        if (script.Modules.Length > 0)
        {
            _options = _options with { ModuleLoader = LoaderOf(script.Modules) };
        }
    }

    public static void Run(string path, string[] arguments)
    {
        using var lua = new LuaState();
        LuaTable table = lua.CreateTable();
        table[0] = path;
        for (int i = 0; i < arguments.Length; i++)
        {
            table[i + 1] = arguments[i];
        }

        lua["arg"] = table;
        lua.Run("return assert(loadfile(arg[0]))(table.unpack(arg))");
    }

    public IState Open()
    {
        var lua = new LuaState(_options);
        if (_usesHost)
        {
            Bindings.AddTo(lua);
        }

        return new State(lua, lua.Load(_chunk).Call<LuaFunction>());
    }

    private static Func<string, LuaChunk?> LoaderOf(Module[] modules) =>
        modules.ToDictionary(module => module.Name, module => LuaChunk.Compile(module.Source, module.Name + ".lua")).GetValueOrDefault;

    private sealed class State(LuaState lua, LuaFunction handler) : IState
    {
        public long Handle(long request) => handler.Call<long>(request);

        public void Dispose() => lua.Dispose();
    }

    private static class Bindings
    {
        private static readonly HostFunction FindProduct = HostFunction.Create((int id) => Warehouse.Products[id]);
        private static readonly HostFunction Forecast = HostFunction.Create((long product, long day) => Warehouse.Forecast(product, day));
        private static readonly HostFunction ExchangeRate = HostFunction.Create((string currency) => Warehouse.ExchangeRate(currency));
        private static readonly HostFunction NewOrder = HostFunction.Create(() => new Order());

        private static readonly HostType<Product> ProductType = new HostType<Product>("Product")
            .WithProperty("id", product => product.Id)
            .WithProperty("stock", product => product.Stock)
            .WithProperty("storage", product => product.Storage)
            .WithProperty("currency", product => product.Currency)
            .WithMethod("quote", HostFunction.Create((Product product, long units) => product.Quote(units)));

        private static readonly HostType<Order> OrderType = new HostType<Order>("Order")
            .WithProperty("units", order => order.Units)
            .WithMethod("add", HostFunction.Create((Order order, Product product, long units) => order.Add(product, units)));

        public static void AddTo(LuaState lua)
        {
            lua.AddType(ProductType);
            lua.AddType(OrderType);
            lua["product"] = FindProduct;
            lua["forecast"] = Forecast;
            lua["exchange_rate"] = ExchangeRate;
            lua["new_order"] = NewOrder;
        }
    }
}

using System.Runtime.InteropServices;
using KeraLua;
using Callback = KeraLua.LuaFunction;

namespace Perilune.Application;

/// <summary>
/// The <see cref="Warehouse"/> for native Lua, written against its C API, which is faster than NLua's reflection.
/// An object is a userdata that holds a handle.
/// </summary>
internal static class NativeBindings
{
    private static readonly Callback FindProduct = Returning(lua => Push(lua, Warehouse.Products[lua.ToInteger(1)], nameof(Product)));
    private static readonly Callback Forecast = Returning(lua => lua.PushInteger(Warehouse.Forecast(lua.ToInteger(1), lua.ToInteger(2))));
    private static readonly Callback ExchangeRate = Returning(lua => lua.PushNumber(Warehouse.ExchangeRate(lua.ToString(1, false))));
    private static readonly Callback NewOrder = Returning(lua => Push(lua, new Order(), nameof(Order)));
    private static readonly Callback Quote = Returning(lua => lua.PushInteger(Get<Product>(lua, 1).Quote(lua.ToInteger(2))));
    private static readonly Callback IndexProduct = Returning(PushMemberOfProduct);
    private static readonly Callback IndexOrder = Returning(PushMemberOfOrder);

    private static readonly Callback Add = state =>
    {
        Lua lua = Lua.FromIntPtr(state);
        Get<Order>(lua, 1).Add(Get<Product>(lua, 2), lua.ToInteger(3));
        return 0;
    };

    private static readonly Callback Release = state =>
    {
        HandleAt(Lua.FromIntPtr(state), 1).Free();
        return 0;
    };

    public static void AddTo(Lua lua)
    {
        AddType(lua, nameof(Product), IndexProduct);
        AddType(lua, nameof(Order), IndexOrder);
        lua.Register("product", FindProduct);
        lua.Register("forecast", Forecast);
        lua.Register("exchange_rate", ExchangeRate);
        lua.Register("new_order", NewOrder);
    }

    private static void AddType(Lua lua, string name, Callback index)
    {
        lua.NewMetaTable(name);
        lua.PushCFunction(index);
        lua.SetField(-2, "__index");
        lua.PushCFunction(Release);
        lua.SetField(-2, "__gc");
        lua.Pop(1);
    }

    private static void PushMemberOfProduct(Lua lua)
    {
        Product product = Get<Product>(lua, 1);
        switch (lua.ToString(2, false))
        {
            case "id": lua.PushInteger(product.Id); break;
            case "stock": lua.PushInteger(product.Stock); break;
            case "storage": lua.PushString(product.Storage); break;
            case "currency": lua.PushString(product.Currency); break;
            case "quote": lua.PushCFunction(Quote); break;
            default: lua.PushNil(); break;
        }
    }

    private static void PushMemberOfOrder(Lua lua)
    {
        switch (lua.ToString(2, false))
        {
            case "units": lua.PushInteger(Get<Order>(lua, 1).Units); break;
            case "add": lua.PushCFunction(Add); break;
            default: lua.PushNil(); break;
        }
    }

    private static Callback Returning(Action<Lua> pushResult) => state =>
    {
        pushResult(Lua.FromIntPtr(state));
        return 1;
    };

    private static void Push(Lua lua, object value, string type)
    {
        Marshal.WriteIntPtr(lua.NewUserData(nint.Size), GCHandle.ToIntPtr(GCHandle.Alloc(value)));
        lua.SetMetaTable(type);
    }

    private static GCHandle HandleAt(Lua lua, int index) => GCHandle.FromIntPtr(Marshal.ReadIntPtr(lua.ToUserData(index)));

    private static T Get<T>(Lua lua, int index) => (T)HandleAt(lua, index).Target!;
}

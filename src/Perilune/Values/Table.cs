namespace Perilune.Values;

/// <summary>A Lua table.</summary>
internal class Table() : LuaObject(Kinds.Table);

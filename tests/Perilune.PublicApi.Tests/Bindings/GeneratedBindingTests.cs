namespace Perilune.PublicApi.Tests.Bindings;

/// <summary>Scripts use the bindings that the generator wrote for the types in Samples.cs when this project was built.</summary>
public sealed class GeneratedBindingTests : StateTest
{
    private readonly Hero _hero = new() { Name = "Ada" };

    [Theory]
    [EveryMode]
    public void Properties_are_read_and_written_under_their_Lua_names(LuaJitMode mode)
    {
        using LuaState lua = OpenWithSamples(mode);
        lua.Run("for i = 1, 20 do hero.hp = hero.hp + 1 end hero.Stance = Stance.Alert hero.Target = unit assert(hero.Target == unit) unit.Target = nil");
        Assert.Equal((30, Stance.Alert, "unit"), (_hero.Health, _hero.Stance, _hero.Target?.Name));
        Assert.Equal(["u", "A"], lua.Run("return unit.initial, hero.initial"));
        Assert.Contains("member 'Name' of Hero is read-only", ErrorOf(lua, "hero.Name = 'x'"));
        Assert.Contains("member 'Position' of Unit is read-only", ErrorOf(lua, "unit.Position = Vector.Zero"));
        Assert.Contains("bad value for member 'hp'", ErrorOf(lua, "hero.hp = {}"));
    }

    [Fact]
    public void Hidden_members_and_those_of_unmarked_bases_cannot_be_reached()
    {
        using LuaState lua = OpenWithSamples(LuaJitMode.Off);
        Assert.Equal([default, default, default, default, 0L],
            lua.Run("return unit.Secret, unit.Key, unit.Health, unit.GetType, hero.Secret"));
    }

    [Theory]
    [EveryMode]
    public void A_struct_has_its_constructor_statics_and_operators(LuaJitMode mode)
    {
        using LuaState lua = OpenWithSamples(mode);
        Assert.Equal(["<-40 -80>", true, true, false, 2L], lua.Run("""
            local sum = Vector.Zero
            for i = 1, 10 do sum = sum + 2 * Vector.new(1, 2) * 1 end
            sum:Scale()
            return tostring(-sum), sum == Vector.new(40, 80), sum > Vector.Zero, sum == unit, Vector.Dimensions
            """));
        Assert.Contains("bad arguments to 'Multiply' of Vector: expected (vector: Vector, factor: number) or",
            ErrorOf(lua, "return Vector.Zero * {}"));
    }

    [Theory]
    [InlineData("1", "long")]
    [InlineData("1.0", "double")]
    [InlineData("'1'", "string")]
    [InlineData("false", "bool")]
    [InlineData("hero", "hero")]
    [InlineData("unit", "unit")]
    [InlineData("{}", "table")]
    [InlineData("print", "any")]
    [InlineData("", "any")]
    [InlineData("1, 2", "two ints")]
    [InlineData("1.0, '2'", "two ints")]
    public void The_closest_overload_is_called(string arguments, string expected)
    {
        using LuaState lua = OpenWithSamples(LuaJitMode.Off);
        Assert.Equal(expected, lua.Run<string>($"return tools.Pick({arguments})"));
    }

    [Fact]
    public void Overloads_are_gathered_from_marked_bases()
    {
        using LuaState lua = OpenWithSamples(LuaJitMode.Off);
        Assert.Equal(["hero", "Ada greets unit"], lua.Run("return hero:Greet(), hero:Greet(unit)"));
        Assert.Contains("bad arguments to 'Greet' of Hero: expected () or (other: INamed)", ErrorOf(lua, "hero:Greet(1)"));
        Assert.Contains("bad argument #1 to 'Move' (Vector expected, got number)", ErrorOf(lua, "hero:Move(1)"));
    }

    [Fact]
    public void Arguments_may_be_optional_or_many_and_results_may_be_several()
    {
        using LuaState lua = OpenWithSamples(LuaJitMode.Off);
        Assert.Equal(["a\"b True Hiding  True", "x False Idle 7 False"],
            lua.Run("return tools.Defaults(), tools.Defaults('x', 1, Stance.Idle, 7, false)"));
        Assert.Equal([0L, 6L, 2L, "a"], lua.Run("return tools.Sum(''), tools.Sum('', 1, 2, 3), tools.Reverse('a', 2)"));
        Assert.Equal([4L, 5L, "rest"], lua.Run("return tools.Split(9)"));
        Assert.Equal([-1L, default, "rest"], lua.Run("return tools.Split(-2)"));
        Assert.Equal([true, 3L], lua.Run("hero.rope = 3 return hero:TryTake('rope')"));
        Assert.Contains("bad argument #3 to 'Sum'", ErrorOf(lua, "tools.Sum('', 1, {})"));
    }

    [Fact]
    public void Indexers_count_and_dispose_have_their_Lua_forms()
    {
        using LuaState lua = OpenWithSamples(LuaJitMode.Off);
        Assert.Equal([2L, "rope", 1L, default],
            lua.Run("local held <close> = hero hero.rope = 2 return hero.rope, hero[1], #hero, hero[true]"));
        Assert.True(_hero.IsDisposed);
    }

    [Theory]
    [EveryMode]
    public async Task Asynchronous_methods_make_the_fiber_wait(LuaJitMode mode)
    {
        using LuaState lua = OpenWithSamples(mode);
        Assert.Equal([30L, "ab", "later"], await lua.RunAsync("""
            hero.a = 1 hero.b = 1
            local health, items = 0, ""
            for i = 1, 10 do health = hero:HealAsync(2) end
            for item in hero:Items() do items = items .. item end
            return health, items, tools.Later("later").text
            """).WaitAsync(Patience));

        using var cancellation = new CancellationTokenSource();
        Task waiting = lua.RunAsync("tools.Forever()", cancellation.Token);
        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiting.WaitAsync(Patience));
    }

    [Fact]
    public void Annotations_describe_members_and_are_valid_Lua()
    {
        Assert.Contains("---A point & a Vector.\n---@class Vector\n---@field X number\n", VectorBinding.Annotations);
        Assert.Contains("---@operator mul(number): Vector\n", VectorBinding.Annotations);
        Assert.Contains("---Stretches it in place.\n---@param end_? number\nfunction object:Scale(end_) end\n", VectorBinding.Annotations);
        Assert.Contains("---@return Vector\nfunction Vector.new(X, Y) end\n", VectorBinding.Annotations);
        Assert.Contains("---@class Hero: Unit, INamed\n", HeroBinding.Annotations);
        Assert.Contains("---@field Target Unit?\n", HeroBinding.Annotations);
        Assert.DoesNotContain("Secret", HeroBinding.Annotations);

        using var lua = new LuaState();
        Array.ForEach([VectorBinding.Annotations, HeroBinding.Annotations, ToolsBinding.Annotations, StanceBinding.Annotations],
            text => lua.Run(text));
        Assert.Equal([-1L, "function"], lua.Run("return Stance.Hiding, type(tools.Sum)"));
    }

    private LuaState OpenWithSamples(LuaJitMode mode)
    {
        LuaState lua = Open(mode);
        Array.ForEach<HostType>([VectorBinding.Type, UnitBinding.Type, HeroBinding.Type, INamedBinding.Type], lua.AddType);
        (lua["Vector"], lua["Stance"], lua["tools"]) =
            (VectorBinding.AddStatics(lua), StanceBinding.AddStatics(lua), ToolsBinding.AddStatics(lua));
        (lua["hero"], lua["unit"]) = (lua.CreateValue(_hero), lua.CreateValue(new Unit()));
        return lua;
    }
}

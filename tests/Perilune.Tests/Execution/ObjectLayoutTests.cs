using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Tests.Execution;

public class ObjectLayoutTests
{
    [Fact]
    public void Every_layout_holds_here() => Assert.All(ObjectLayouts.Measure(), fact => Assert.True(fact.Holds, fact.Subject));

    [Fact]
    public void Every_inline_field_is_checked_and_so_survives_trimming()
    {
        const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
        FieldInfo[] fields =
        [
            .. typeof(LuaObject).Assembly.GetTypes()
                .Where(type => type.BaseType == typeof(LuaString) || type.BaseType == typeof(Table) || type.BaseType == typeof(Closure))
                .Where(type => type.Name != "WithBuffer")
                .SelectMany(type => type.GetFields(Own)),
        ];
        byte[] il = typeof(ObjectLayouts).GetMethod(nameof(ObjectLayouts.Measure))!.GetMethodBody()!.GetILAsByteArray()!;
        Assert.NotEmpty(fields);
        Assert.All(fields, field =>
        {
            byte[] address = [(byte)OpCodes.Ldflda.Value, .. BitConverter.GetBytes(field.MetadataToken)];
            Assert.True(il.AsSpan().IndexOf(address) >= 0, $"{field.DeclaringType}.{field.Name} is not checked");
        });
    }

    [Fact]
    public void A_field_of_another_place_or_size_does_not_hold()
    {
        var fields = new Fields();
        ref long first = ref Unsafe.As<(long, long), long>(ref fields.Pair);
        Assert.True(ObjectLayouts.Overlays(ref first, 2, ref fields.Pair));
        Assert.False(ObjectLayouts.Overlays(ref first, 3, ref fields.Pair));
        Assert.False(ObjectLayouts.Overlays(ref first, 1, ref fields.AfterGap));
        Assert.True(ObjectLayouts.Follows(ref first, 3, ref fields.AfterGap));
        Assert.False(ObjectLayouts.Follows(ref first, 2, ref fields.AfterGap));
        Assert.False(ObjectLayouts.ReadsAsHeader(Tags.Float, Kinds.Integer));
    }

    [Fact]
    public void A_mismatch_is_an_exception_that_names_the_class()
    {
        var error = Assert.Throws<PlatformNotSupportedException>(
            () => ObjectLayouts.Verify([new("Tags.Float", true), new("InlineTables.With6", false)]));
        Assert.StartsWith("Perilune cannot run here, because InlineTables.With6 is not laid out", error.Message);
    }

    [StructLayout(LayoutKind.Explicit)]
    private sealed class Fields
    {
        [FieldOffset(0)]
        public (long, long) Pair;

        [FieldOffset(24)]
        public long AfterGap;
    }
}

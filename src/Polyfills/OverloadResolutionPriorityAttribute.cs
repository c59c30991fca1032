namespace System.Runtime.CompilerServices;

/// <summary>C# 13 knows this attribute by its name, whatever assembly declares it. C# 12 ignores it.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class OverloadResolutionPriorityAttribute(int priority) : Attribute
{
    public int Priority => priority;
}

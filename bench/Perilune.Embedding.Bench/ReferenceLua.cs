using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace Perilune.Bench;

/// <summary>The <c>lua5.4</c> command.</summary>
internal static class ReferenceLua
{
    /// <summary>The number that a chunk returns; NaN if the command is not installed.</summary>
    public static double Evaluate(string source)
    {
        try
        {
            using var process = Process.Start(
                new ProcessStartInfo("lua5.4", ["-e", $"print((function() {source} end)())"]) { RedirectStandardOutput = true })!;
            return double.Parse(process.StandardOutput.ReadToEnd(), CultureInfo.InvariantCulture);
        }
        catch (Win32Exception)
        {
            Console.Error.WriteLine("lua5.4 is not installed, so its figures are missing.");
            return double.NaN;
        }
    }
}

#nullable enable
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Xunit.Runners;

namespace Perilune.Platforms;

/// <summary>Runs this assembly's tests in this process, and writes a line as each starts and ends.</summary>
internal static class TestRun
{
    public static int Of(string pattern)
    {
        Console.WriteLine($"{RuntimeInformation.FrameworkDescription} on {RuntimeInformation.RuntimeIdentifier}");
        var completion = new TaskCompletionSource<ExecutionCompleteInfo>(TaskCreationOptions.RunContinuationsAsynchronously);
        int errors = 0;

        // The runner refuses to be disposed until some time after its last report, and the process ends here anyway.
        var runner = AssemblyRunner.WithoutAppDomain(typeof(TestRun).Assembly.Location);
        runner.TestCaseFilter = test => Regex.IsMatch(test.DisplayName, pattern);
        runner.OnTestStarting = test => Console.WriteLine($"start   {test.TestDisplayName}");
        runner.OnTestPassed = test => Console.WriteLine($"ok      {test.ExecutionTime:F2} s {test.TestDisplayName}");
        runner.OnTestFailed = test =>
            Console.WriteLine($"FAILED  {test.TestDisplayName}\n{test.ExceptionMessage}\n{test.ExceptionStackTrace}");
        runner.OnTestSkipped = test => Console.WriteLine($"skipped {test.TestDisplayName}: {test.SkipReason}");
        runner.OnErrorMessage = error =>
        {
            Interlocked.Increment(ref errors);
            Console.WriteLine($"FAILED  {error.MesssageType}\n{error.ExceptionMessage}\n{error.ExceptionStackTrace}");
        };
        runner.OnExecutionComplete = completion.SetResult;

        // Under Wine 8, .NET cannot stop a loop without calls for a collection, so no test may collect while another loops.
        runner.Start(preEnumerateTheories: true, parallel: !OperatingSystem.IsWindows());

        ExecutionCompleteInfo total = completion.Task.Result;
        int passed = total.TotalTests - total.TestsFailed - total.TestsSkipped, failed = total.TestsFailed + errors;
        Console.WriteLine($"{passed} passed, {failed} failed, {total.TestsSkipped} skipped");
        return passed > 0 && failed == 0 ? 0 : 1;
    }
}

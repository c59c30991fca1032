using System.Runtime;
using Perilune.Cli;

// See GarbageCollector.props. A script goes on allocating during a background collection, so its peak is lower without them.
GCSettings.LatencyMode = GCLatencyMode.Batch;
return Command.Run(args);

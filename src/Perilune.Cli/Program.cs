using Perilune.Cli;

CollectorPolicy.Start();
return Command.Run(args);

using Perilune.Cli;

return Command.Run(args);

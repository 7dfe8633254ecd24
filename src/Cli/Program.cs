using SpadFast.Cli;

return CommandRunner.RunAsProcess(args);

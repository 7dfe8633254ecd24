using SpadFast.Engine;
using SpadFast.Hvsr.Runtime;
using SpadFast.Trainer;
using SpadFast.Trainer.Data;
using SpadFast.Trainer.Learning;

if (args.Contains("--help") || args.Contains("-h"))
{
    Console.WriteLine(new TrainingOptions().Usage);
    return 0;
}

try
{
    TrainingOptions options = TrainingOptions.Parse(args);
    Training.ReadStart(options); // A bad file is refused before the data takes minutes to make.
    Libtorch.Load();
    Training.Run(options, ExampleStore.MakeOrRead(options, Console.Out), Console.Out);
    return 0;
}
catch (Exception exception) when (exception is InvalidInputException or MissingDependencyException or IOException)
{
    Console.Error.WriteLine($"train: {exception.Message}");
    return 2;
}

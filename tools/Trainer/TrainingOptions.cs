using System.Globalization;
using SpadFast.Engine;

namespace SpadFast.Trainer;

/// <summary>The defaults are those of the shipped weights' first stage. See docs/learned-prior.md.</summary>
internal sealed record TrainingOptions
{
    public string Folder { get; init; } = Path.Combine("artifacts", "training");

    public int Seed { get; init; } = 1;

    public int Scenes { get; init; } = 2000;

    public int Steps { get; init; } = 55000;

    /// <summary>Stops after this step, with the learning rate still that of the whole run.</summary>
    public int StopAfter { get; init; } = int.MaxValue;

    public int Threads { get; init; } = 1;

    /// <summary>A file of weights to train further. Null starts from random ones.</summary>
    public string? StartFrom { get; init; }

    public string Usage => $"""
        Usage: ./build.sh train [ARGUMENTS]

        Makes training data and trains the learned prior. Run it again to go on from where it stopped.
        The weights are left in FOLDER/learned-prior.f16. See docs/learned-prior.md.

          --folder FOLDER  For the data, the checkpoint and the weights ({Folder})
          --seed N         Decides the scenes, the first weights and the batches ({Seed})
          --scenes N       Scenes to film, of up to three maps each ({Scenes})
          --steps N        Steps of training ({Steps})
          --stop-after N   Stop at this step, to go on later
          --start FILE     Train these weights further, instead of random ones
          --threads N      CPU threads ({Threads})
        """;

    public static TrainingOptions Parse(IReadOnlyList<string> arguments)
    {
        var options = new TrainingOptions();
        for (int index = 0; index < arguments.Count; index += 2)
        {
            string flag = arguments[index];
            string Text() => index + 1 < arguments.Count ? arguments[index + 1] : throw new InvalidInputException($"{flag} needs a value.");
            int Number(int least) => int.TryParse(Text(), CultureInfo.InvariantCulture, out int number) && number >= least
                ? number
                : throw new InvalidInputException($"{flag} must be a whole number of at least {least}, not '{Text()}'.");
            options = flag switch
            {
                "--folder" => options with { Folder = Text() },
                "--seed" => options with { Seed = Number(0) },
                "--scenes" => options with { Scenes = Number(1) },
                "--steps" => options with { Steps = Number(1) },
                "--stop-after" => options with { StopAfter = Number(0) },
                "--start" => options with { StartFrom = Text() },
                "--threads" => options with { Threads = Number(1) },
                _ => throw new InvalidInputException($"There is no argument '{flag}'. --help lists them."),
            };
        }

        return options;
    }
}

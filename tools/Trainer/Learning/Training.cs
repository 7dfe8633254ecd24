using System.Diagnostics;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Steps;
using SpadFast.Trainer.Data;
using TorchSharp;

namespace SpadFast.Trainer.Learning;

/// <summary>The training loop. A step's batch follows from the seed and its number, so a resumed run gives the same weights.</summary>
internal static class Training
{
    public const string WeightsFile = "learned-prior.f16";

    private const int WarmUpSteps = 200, ReportSteps = 250;

    /// <summary>The learning rate holds for this fraction of the steps, and then falls in a line to nothing.</summary>
    private const float SteadyFraction = 0.3f;

    /// <summary>Trained weights go on at this fraction of the learning rate, so that they keep what they know.</summary>
    private const float FurtherRate = 0.35f;

    public static void Run(TrainingOptions options, Example[] examples, TextWriter log)
    {
        torch.set_num_threads(options.Threads);
        using DisposeScope whole = torch.NewDisposeScope();
        byte[]? start = ReadStart(options);
        var network = new TorchNetwork(
            start is null ? TorchNetwork.FirstWeights(new Dice(options.Seed, index: -1)) : LearnedWeights.FromFile(start));
        var optimiser = new Optimiser(network);
        string origin = start is null ? "" : $"-from-{LearnedWeights.IdOf(start)}";
        string checkpoint = Path.Combine(options.Folder, $"seed-{options.Seed}{origin}-checkpoint.bin");
        if (File.Exists(checkpoint))
        {
            Resume(optimiser, checkpoint);
        }

        log.WriteLine($"{examples.Length} maps, {LearnedWeights.Count} weights, from step {optimiser.Steps}");
        Dictionary<int, NetworkDesign> designs = examples.Select(example => example.Refinements).Distinct().ToDictionary(
            refinements => refinements, refinements => new NetworkDesign(refinements));
        List<Scores> scores = [];
        var clock = Stopwatch.StartNew();
        for (int end = Math.Min(options.Steps, options.StopAfter); optimiser.Steps < end;)
        {
            using DisposeScope step = torch.NewDisposeScope();
            Batch batch = Batch.Draw(examples, new Dice(options.Seed, index: -2 - optimiser.Steps));
            NetworkDesign design = designs[batch.Refinements];
            (torch.Tensor loss, Scores score) = Losses.Of(design, network.Run(design, batch.Returns, batch.Tones), batch);
            loss.backward();
            optimiser.Step(Rate(optimiser.Steps, options.Steps) * (start is null ? 1 : FurtherRate));
            scores.Add(score);
            if (optimiser.Steps % ReportSteps == 0 || optimiser.Steps == end)
            {
                WholeFile.Write(checkpoint, optimiser.Write);
                byte[] weights = LearnedWeights.ToFile(optimiser.AverageWeights());
                WholeFile.Write(Path.Combine(options.Folder, WeightsFile), writer => writer.Write(weights));
                log.WriteLine(Progress(optimiser.Steps, options.Steps, scores, clock.Elapsed));
                scores.Clear();
                clock.Restart();
            }
        }
    }

    /// <summary>The file of the weights to start from, if the options name one.</summary>
    public static byte[]? ReadStart(TrainingOptions options)
    {
        if (options.StartFrom is not { } path)
        {
            return null;
        }

        if (Path.GetFullPath(path) == Path.GetFullPath(Path.Combine(options.Folder, WeightsFile)))
        {
            throw new InvalidInputException($"Training would overwrite {path}. Start from a copy, or choose another --folder.");
        }

        byte[] file = File.ReadAllBytes(path);
        int bytes = sizeof(ushort) * LearnedWeights.Count;
        return file.Length == bytes
            ? file
            : throw new InvalidInputException($"{path} has {file.Length} bytes, but this network's weights take {bytes}.");
    }

    private static void Resume(Optimiser optimiser, string checkpoint)
    {
        using var reader = new BinaryReader(File.OpenRead(checkpoint));
        if (reader.BaseStream.Length != sizeof(int) + (4L * sizeof(float) * LearnedWeights.Count))
        {
            throw new InvalidInputException($"{checkpoint} is of a network of another size. Remove it, or choose another --folder.");
        }

        optimiser.Read(reader);
    }

    private static float Rate(int step, int steps) =>
        Math.Min((step + 1f) / WarmUpSteps, 1) * Math.Min((1 - ((float)step / steps)) / (1 - SteadyFraction), 1);

    private static string Progress(int step, int steps, List<Scores> scores, TimeSpan spent)
    {
        TimeSpan each = spent / scores.Count;
        (float cost, float off) = (scores.Average(score => score.Cost), scores.Average(score => score.Off));
        return $"step {step} of {steps}: cost {cost:F4}, {100 * off:F2}% off, doubt {scores.Average(score => score.Doubt):F4}, "
            + $"{each.TotalMilliseconds:F0} ms a step, {(each * (steps - step)).TotalMinutes:F0} min left";
    }
}

using System.CommandLine;
using SpadFast.Engine;
using SpadFast.Engine.Metrics;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

internal sealed class ScoreCommand : CliCommand
{
    private readonly Argument<string> folder = new("out") { Description = "A result's folder." };

    private readonly Option<string> truthFile = new("--truth")
    {
        Required = true,
        HelpName = "FILE",
        Description = "True depth in metres, as [map, y, x] or MATLAB's (y, x, map). NaN means no surface.",
    };

    public ScoreCommand()
        : base("score", "Compare a result with the true depth: RMSE, mean error, and the fractions of pixels within 3 cm and 5 cm.")
    {
        Add(folder);
        Add(truthFile);
    }

    public override IReadOnlyList<string> Examples =>
        ["spadfast score result --truth capture/truth.npy", "spadfast score result --truth scene.mat:depth --json"];

    public override void Run(CommandContext context)
    {
        string truthPath = context.Get(truthFile)!;
        using StoredResult result = StoredResult.Open(context.Get(folder)!);
        using ArrayFile truth = ArrayFile.Open(truthPath);
        (long truthMaps, Action<int, float[]> readTruth) = MapsOf(truth, truthPath, result.Run);
        (int firstTruth, int step) = Match(result.Run.Range, truthMaps, truthPath);
        var score = new DepthScore();
        float[] depth = new float[result.Pixels], trueDepth = new float[result.Pixels];
        int maps = 0;
        for (; maps * step < result.Count; maps++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            result.ReadDepth(maps * step, depth);
            readTruth(firstTruth + maps, trueDepth);
            score.Add(depth, trueDepth);
        }

        if (score.Pixels == 0)
        {
            throw new InvalidInputException($"{truthPath} has no finite depth in these maps, so there is nothing to score.");
        }

        if (score.Holes > 0)
        {
            context.Warn($"{score.Holes} of {score.Pixels} pixels have a truth but no depth. "
                + $"Each counts as {DepthScore.HoleErrorMetres} m off.");
        }

        (context.Json["rmse_m"], context.Json["mean_error_m"]) = (score.RmseMetres, score.MeanErrorMetres);
        (context.Json["within_3cm"], context.Json["within_5cm"]) = (score.Within3Cm, score.Within5Cm);
        (context.Json["maps"], context.Json["pixels"], context.Json["holes"]) = (maps, score.Pixels, score.Holes);
        context.Print(score.ToString());
    }

    private static (long Count, Action<int, float[]> Read) MapsOf(ArrayFile truth, string path, RunRecord run)
    {
        long[] shape = truth.Shape;
        if (shape.Length == 3 && shape[1] == run.Height && shape[2] == run.Width)
        {
            return (shape[0], (map, values) => truth.ReadSlice(map, values));
        }

        if (shape.Length is not (2 or 3) || shape[0] != run.Height || shape[1] != run.Width)
        {
            string found = string.Join(", ", shape), wanted = $"{run.Range.Count}, {run.Height}, {run.Width}";
            throw new InvalidInputException(
                $"{path} has shape [{found}], and the result has [{wanted}]. Give the truth at the guide's size.");
        }

        long count = shape.Length == 3 ? shape[2] : 1;
        float[] all = truth.ReadAll();
        void Read(int map, float[] values)
        {
            for (int pixel = 0; pixel < values.Length; pixel++)
            {
                values[pixel] = all[(pixel * count) + map];
            }
        }

        return (count, Read);
    }

    // The true map of the result's first one, and the result's maps for each true one.
    private static (int FirstTruth, int Step) Match(MapRange range, long truthMaps, string path) =>
        truthMaps == (range with { Start = 0, End = range.Guides }).Count ? (range.FirstMap, 1)
        : truthMaps == range.Guides ? (range.Start, range.Rate)
        : truthMaps == range.Count ? (0, 1)
        : throw new InvalidInputException($"{path} has {truthMaps} maps. Give one for each of the result's {range.Count} maps, "
            + $"or for each of the capture's {range.Guides} guides.");
}

namespace SpadFast.Engine.Schedules.Clips;

/// <summary>The settings of a run in clips, with the published defaults filled in.</summary>
internal sealed class ClipPlan
{
    /// <summary>Guides in a clip. The last clip of a capture may have fewer.</summary>
    public const int Length = 6;

    /// <summary>Clip k starts at guide 5 k, so each pair of neighbouring guides lies in exactly one clip.</summary>
    public const int Step = Length - 1;

    public ClipPlan(EngineOptions options)
    {
        if (options.Method == ReconstructionMethod.Naive)
        {
            throw new InvalidInputException("The naive method has no loop, so it takes no prior, paper or mu. Leave those out.");
        }

        Mu = options.Mu ?? 1;
        ToleranceMetres = options.ToleranceMetres ?? 0.05;
        MostFrames = Math.Clamp(options.Extent.Guides, 1, Length);

        // Without range motion or a model, a second pass would repeat the first.
        MaxIterations = options.Alignment != Alignment.Xyz && Mu == 0 ? 1 : options.Iterations ?? 10;
    }

    public double Mu { get; }

    public double ToleranceMetres { get; }

    public int MaxIterations { get; }

    public int MostFrames { get; }

    /// <summary>The first guide of the clip that gives a map. A guide that two clips share has its map from the earlier one.</summary>
    public static long StartOf(long map, int rate) => Math.Max(map - 1, 0) / (Step * rate) * Step;
}

using SpadFast.Engine.Hosting;
using SpadFast.Engine.Metrics;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Tests;

/// <summary>A capture with its truth, to reconstruct and score.</summary>
internal sealed record Trial(MemoryCapture Capture, float[][] Truth)
{
    public static EngineOptions Full => new() { Backend = Backend.Cpu };

    public static EngineOptions Guided => Full with { BuiltInPrior = BuiltInPrior.Guided };

    public static EngineOptions Naive => Full with { Method = ReconstructionMethod.Naive };

    public static Trial Of(SimulationOptions options, int rate = 1)
    {
        (MemoryCapture capture, float[][] truth) = SimulatedCapture.InMemory(options, rate);
        return new Trial(capture, truth);
    }

    public static void AssertBeats(DepthScore better, DepthScore worse) =>
        Assert.True(
            better.RmseMetres < worse.RmseMetres && better.Within3Cm > worse.Within3Cm && better.Within5Cm > worse.Within5Cm,
            $"{better} does not beat {worse}");

    /// <summary>The same data under another description.</summary>
    public Trial Told(Func<SensorDescription, SensorDescription> change) =>
        this with { Capture = Capture with { Sensor = change(Capture.Sensor) } };

    /// <summary>Also checks what holds for any result: depth is finite at every surface, and confidence is 0 to 1.</summary>
    public (float[][] Depth, float[][] Confidence) Run(EngineOptions options = null)
    {
        (float[][] depth, float[][] confidence) = BatchRun.Collect(Capture, options ?? Full);
        Assert.Equal(0, DepthScore.Of(depth, Truth).Holes);
        Assert.DoesNotContain(confidence.SelectMany(map => map), value => value is not (>= 0 and <= 1));
        return (depth, confidence);
    }

    public DepthScore Score(EngineOptions options = null) => DepthScore.Of(Run(options).Depth, Truth);

    /// <summary>Asserts that the full method beats the naive one and has at least a share of its pixels within 5 cm.</summary>
    public DepthScore AssertGood(double leastWithin5Cm)
    {
        DepthScore score = Score();
        AssertBeats(score, Score(Naive));
        Assert.True(score.Within5Cm >= leastWithin5Cm, score.ToString());
        return score;
    }

    /// <summary>Of the pixels whose depth and truth pass a test, the share with a confidence of 0.5 or more.</summary>
    public double TrustedShare((float[][] Depth, float[][] Confidence) result, Func<float, float, bool> test) =>
        result.Depth.SelectMany(map => map).Zip(Truth.SelectMany(map => map), result.Confidence.SelectMany(map => map))
            .Where(pixel => test(pixel.First, pixel.Second)).Average(pixel => pixel.Third >= 0.5f ? 1.0 : 0);
}

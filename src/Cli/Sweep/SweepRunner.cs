using System.Diagnostics;
using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Engine.Metrics;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Sources;

namespace SpadFast.Cli;

/// <summary>Simulates a sweep's points and scores methods on them. Guides and truth depend on the speed alone, and are reused.</summary>
internal sealed class SweepRunner(
    SimulationOptions scene, Backend backend, int threads, DepthPrior? network, CancellationToken cancellation)
{
    private const double MostBytes = 8e9;

    private View? view;

    /// <summary>Refuses a point that cannot be simulated, or not in memory.</summary>
    public static void Check(SimulationOptions options)
    {
        options.Validate();
        SensorDescription sensor = options.Sensor;
        double pixelBytes = sensor.Format == PhotonFormat.Binary ? sizeof(ushort) : (double)sizeof(float) * sensor.Bins;
        double frameBytes = 32 + (pixelBytes * sensor.Rows * sensor.Columns);
        double guideAndTruthBytes = 2.0 * sizeof(float) * sensor.GuideWidth * sensor.GuideHeight;
        double bytes = options.Guides * ((sensor.FramesPerGuide * frameBytes) + guideAndTruthBytes);
        if (bytes > MostBytes)
        {
            throw new InvalidInputException($"A sweep holds each capture in memory, and one would take {bytes / 1e9:0} GB, "
                + $"above the limit of {MostBytes / 1e9}. Use fewer guides or frames, or a smaller sensor.");
        }
    }

    public IEnumerable<SweepRow> Run(SweepPoint point, IEnumerable<SweepMethod> methods)
    {
        SimulationOptions options = point.Applied(scene);
        View seen = view = view?.SpeedFactor == point.SpeedFactor ? view : Render(point.SpeedFactor, options);
        MemoryCapture capture = Simulate(new SimulatedCapture(options with { CustomScene = seen.Scene }), seen.Guides);
        foreach (SweepMethod method in methods)
        {
            var score = new DepthScore();
            long passes = 0, startTicks = Stopwatch.GetTimestamp();
            DepthPrior? prior = method.UsesNetwork ? network : null;
            using (var run = new BatchRun(capture, method.Options with { Backend = backend, Threads = threads, Prior = prior }))
            {
                run.Run(
                    (info, depthMetres, _) =>
                    {
                        score.Add(depthMetres, seen.Truth[info.Index]);
                        passes += info.Iterations;
                    },
                    cancellation);
            }

            double meanPasses = (double)passes / capture.GuideCount, seconds = Stopwatch.GetElapsedTime(startTicks).TotalSeconds;
            yield return score.Pixels == 0
                ? throw new InvalidInputException("The array sees no surface in this scene, so there is nothing to score.")
                : new SweepRow(point, method.Name, score.RmseMetres, 100 * score.Within3Cm, 100 * score.Within5Cm, meanPasses, seconds);
        }
    }

    private View Render(double speedFactor, SimulationOptions options)
    {
        IScene built = SimulatedCapture.BuiltInScene(options);
        var capture = new SimulatedCapture(options with { CustomScene = built });
        int pixels = options.Sensor.GuideWidth * options.Sensor.GuideHeight;
        float[][] guides = Make<float>(options.Guides, pixels, (guide, grey) => capture.ReadGuide(guide, grey));
        float[][] truth = Make<float>(options.Guides, pixels, (guide, depth) => capture.ReadTruth(guide, depth));
        return new View(speedFactor, built, guides, truth);
    }

    private MemoryCapture Simulate(SimulatedCapture source, float[][] guides)
    {
        SensorDescription sensor = source.Sensor;
        int pixels = sensor.Rows * sensor.Columns, frames = (int)source.PhotonFrameCount;
        bool binary = sensor.Format == PhotonFormat.Binary;
        return new MemoryCapture
        {
            Sensor = sensor,
            Guides = guides,
            GuideTimes = [.. Enumerable.Range(0, source.GuideCount).Select(source.GuideTime)],
            PhotonTimes = [.. Enumerable.Range(0, frames).Select(frame => source.PhotonTime(frame))],
            BinaryFrames = Make<ushort>(binary ? frames : 0, pixels, (frame, bins) => source.ReadBinaryFrames(frame, bins)),
            Histograms = Make<float>(binary ? 0 : frames, pixels * sensor.Bins, (frame, counts) => source.ReadHistogram(frame, counts)),
        };
    }

    private T[][] Make<T>(int count, int length, Action<int, T[]> fill)
    {
        var items = new T[count][];
        int mostThreads = threads > 0 ? threads : Environment.ProcessorCount;
        var workers = new ParallelOptions { MaxDegreeOfParallelism = mostThreads, CancellationToken = cancellation };
        Parallel.For(0, count, workers, index => fill(index, items[index] = new T[length]));
        return items;
    }

    private sealed record View(double SpeedFactor, IScene Scene, float[][] Guides, float[][] Truth);
}

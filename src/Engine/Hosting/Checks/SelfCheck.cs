using System.Collections.Concurrent;
using SpadFast.Engine.Cpu;
using SpadFast.Engine.Cuda;
using SpadFast.Engine.Operations;
using SpadFast.Interop;

namespace SpadFast.Engine.Hosting.Checks;

/// <summary>
/// The quick test before a device is trusted: one tiny reconstruction there and on the CPU, with the loop that the job will use.
/// Comparing each operation is left to 'spadfast doctor'.
/// </summary>
internal static class SelfCheck
{
    private const int Pixels = 6, GuidePixelsPerPixel = 5, GuideSide = Pixels * GuidePixelsPerPixel, Bins = 24, Guides = 2, Frames = 24;

    /// <summary>Rounding stays far below these. It can tip a few pixels at the edge to the other surface.</summary>
    private const double ToleranceMetres = 0.002, ConfidenceTolerance = 0.02, LeastAgreeingFraction = 0.97;

    private static readonly SensorDescription Sensor = new()
    {
        Rows = Pixels,
        Columns = Pixels,
        Bins = Bins,
        BinWidthMetres = 0.1,
        PulseSigmaMetres = 0.08,
        GuideWidth = GuideSide,
        GuideHeight = GuideSide,
        GuidePeriodSeconds = 1,
        FramesPerGuide = Frames,
        Format = PhotonFormat.Binary,
    };

    /// <summary>The loops that have passed, which a process does not check again.</summary>
    private static readonly ConcurrentDictionary<EngineOptions, bool> Passed = [];

    public static void Forget() => Passed.Clear();

    public static void Require(CudaDevice device, EngineOptions job)
    {
        var loop = new EngineOptions { Method = job.Method, BuiltInPrior = job.BuiltInPrior, Paper = job.InClips, Iterations = 2 };
        if (Passed.ContainsKey(loop))
        {
            return;
        }

        (float[] depth, float[] confidence) = Reconstruct(loop, new CudaBackend(device, null, ownsDevice: false));
        (float[] cpuDepth, float[] cpuConfidence) = Reconstruct(loop, CpuBackend.Create(threads: 1));
        int agreeing = 0;
        for (int pixel = 0; pixel < depth.Length; pixel++)
        {
            bool sameDepth = Math.Abs(depth[pixel] - cpuDepth[pixel]) <= ToleranceMetres;
            agreeing += sameDepth && Math.Abs(confidence[pixel] - cpuConfidence[pixel]) <= ConfidenceTolerance ? 1 : 0;
        }

        if (agreeing < LeastAgreeingFraction * depth.Length)
        {
            throw new DeviceException(
                $"{device.Context.Facts.Name} failed its self-check: {depth.Length - agreeing} of {depth.Length} pixels differ from the "
                + $"CPU's. {CudaContext.Advice}");
        }

        Passed[loop] = true;
    }

    /// <summary>The first map of a textured board that slides before a wall. The back end is disposed.</summary>
    private static (float[] Depth, float[] Confidence) Reconstruct(EngineOptions loop, IBackend backend)
    {
        using var engine = new DepthEngine(Sensor, loop, backend);
        for (int guide = 0; guide < Guides; guide++)
        {
            engine.PushGuide(Guide(guide), guide);
        }

        for (int frame = 0; frame < Frames; frame++)
        {
            double timeSeconds = (frame + 0.5) / Frames;
            engine.PushBinaryFrames(Photons(frame, timeSeconds), [timeSeconds]);
        }

        engine.Flush();
        float[] depth = new float[GuideSide * GuideSide], confidence = new float[depth.Length];
        engine.Receive(depth, confidence, out _);
        return (depth, confidence);
    }

    /// <summary>The board's right edge, in the guide's pixels.</summary>
    private static double EdgeAt(double timeSeconds) => 12 + (4 * timeSeconds);

    private static byte[] Guide(double timeSeconds)
    {
        byte[] grey = new byte[GuideSide * GuideSide];
        for (int pixel = 0; pixel < grey.Length; pixel++)
        {
            (int y, int x) = Math.DivRem(pixel, GuideSide);
            double fromEdge = x - EdgeAt(timeSeconds);
            grey[pixel] = (byte)(fromEdge < 0 ? 190 + (40 * Math.Sin(0.6 * fromEdge) * Math.Cos(0.5 * y)) : 60 + (20 * Math.Sin(0.4 * y)));
        }

        return grey;
    }

    /// <summary>Each pixel's photons come from its columns in turn, spread over three bins. Both surfaces slope.</summary>
    private static ushort[] Photons(int frame, double timeSeconds)
    {
        ushort[] bins = new ushort[Pixels * Pixels];
        for (int pixel = 0; pixel < bins.Length; pixel++)
        {
            (int row, int column) = Math.DivRem(pixel, Pixels);
            bool onBoard = (column * GuidePixelsPerPixel) + (frame % GuidePixelsPerPixel) < EdgeAt(timeSeconds);
            bins[pixel] = (ushort)((onBoard ? 5 : 16) + (((frame % 4) + row) / 2));
        }

        return bins;
    }
}

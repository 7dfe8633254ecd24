using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Streaming;

namespace SpadFast.Engine.Steps;

/// <summary>The engine's TV-L1 on its own, on the CPU.</summary>
internal sealed unsafe class OpticalFlow : IDisposable
{
    private readonly IBackend backend;
    private readonly Flow flow;
    private readonly GuideSample first, second;

    public OpticalFlow(int width, int height, int threads)
    {
        backend = CpuBackend.Create(threads);
        long pixels = (long)width * height;
        (first, second) = (new(width * height), new(width * height));
        flow = Settings(width, height) with
        {
            First = backend.Allocate<float>(pixels),
            Second = backend.Allocate<float>(pixels),
            Forward = backend.Allocate<float>(3 * pixels),
        };
    }

    public static Flow Settings(int width, int height) => new()
    {
        Width = width,
        Height = height,
        Attachment = Tuning.FlowAttachment,
        FinestWarps = Tuning.FinestFlowWarps,
        Warps = Tuning.FlowWarps,
        Steps = Tuning.FlowSteps,
    };

    /// <summary>
    /// Factors that bring two pictures from the host's scale to one from 0 to about 1, on which a surface keeps its grey.
    /// </summary>
    public static (float First, float Second) Gains(GuideSample first, GuideSample second)
    {
        // Beside a black or washed-out picture, the solver would chase the other's texture. Two blank ones give no motion.
        if (Math.Min(first.Contrast, second.Contrast) < Tuning.LeastContrastFraction * Math.Max(first.Contrast, second.Contrast))
        {
            return (0, 0);
        }

        float exposure = first.ExposureOf(second), white = Math.Max(first.White, second.White / exposure);
        return (1 / white, 1 / (white * exposure));
    }

    /// <summary>Fills [y, x, (dx, dy)] so that a(p) = b(p + flow). The images are finite, and share one scale of any size.</summary>
    [System.Runtime.CompilerServices.MethodImpl(LaneMath.Hot)]
    public void Compute(ReadOnlySpan<float> a, ReadOnlySpan<float> b, Span<float> flowYXdxdy)
    {
        int pixels = flow.Width * flow.Height;
        Validation.Length(a.Length, pixels, "The first image", "width x height");
        Validation.Length(b.Length, pixels, "The second image", "width x height");
        Validation.Length(flowYXdxdy.Length, 2L * pixels, "The flow buffer", "2 x width x height");
        first.Take(a);
        second.Take(b);
        (float firstGain, float secondGain) = Gains(first, second);
        backend.Upload(flow.First, a);
        backend.Upload(flow.Second, b);
        backend.Run(flow with { FirstGain = firstGain, SecondGain = secondGain });
        for (int pixel = 0; pixel < pixels; pixel++)
        {
            (flowYXdxdy[2 * pixel], flowYXdxdy[(2 * pixel) + 1]) = (flow.Forward[pixel], flow.Forward[pixels + pixel]);
        }
    }

    public void Dispose() => backend.Dispose();
}

using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>Filter taps on the device.</summary>
internal sealed unsafe class MatchedFilter
{
    public MatchedFilter(IBackend backend, float[] taps)
    {
        Taps = backend.Constant<float>(taps);
        Radius = taps.Length / 2;
        float squares = 0;
        foreach (float tap in taps)
        {
            squares += tap * tap;
        }

        PulseBins = 1 / squares;
    }

    public float* Taps { get; }

    public int Radius { get; }

    /// <summary>The bins that it sums in effect.</summary>
    public float PulseBins { get; }

    public static MatchedFilter For(Layout layout, IBackend backend, double leastSigmaBins = 0) =>
        new(backend, Pulse.Taps(layout.Sensor, layout.Bins.Merged, leastSigmaBins));
}

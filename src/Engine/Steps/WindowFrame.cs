using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Streaming;

namespace SpadFast.Engine.Steps;

/// <summary>All that the sliding window keeps about one guide.</summary>
internal sealed unsafe class WindowFrame(Layout layout, IBackend backend, int passes, int guidePixelBytes)
{
    public GuideFrame Guide { get; } = new(layout, backend, guidePixelBytes);

    /// <summary>The photons since the guide before.</summary>
    public PhotonPeriod Before { get; } = new(layout, backend);

    public Link Earlier { get; } = new(layout, backend);

    public Link Later { get; } = new(layout, backend);

    /// <summary>The coarse depth of the latest pass, and of the one before it.</summary>
    public float* Depth { get; private set; } = backend.Allocate<float>(layout.Coarse.Cells);

    public float* PreviousDepth { get; private set; } = backend.Allocate<float>(layout.Coarse.Cells);

    /// <summary>[pass - 2], in working bins.</summary>
    public float* Changes { get; } = backend.Allocate<float>(passes);

    public int CoarsePasses { get; set; }

    public bool Settled { get; set; }

    /// <summary>The mean time of the map's photons, less the guide's.</summary>
    public double LagSeconds { get; set; }

    public void SwapDepths()
    {
        float* latest = Depth;
        Depth = PreviousDepth;
        PreviousDepth = latest;
    }

    /// <summary>Forgets the guide that was here.</summary>
    public void Clear()
    {
        (CoarsePasses, Settled, LagSeconds) = (0, false, 0);
        (Earlier.Seconds, Earlier.HasRangeMotion, Later.Seconds, Later.HasRangeMotion) = (0, false, 0, false);
    }

    /// <summary>Takes an arrival's photons and, unless the stream has ended, its guide.</summary>
    public void Load(Arrival arrival, PhotonLoader loader)
    {
        Clear();
        loader.Load(arrival.Slices, Before);
        if (arrival.Guide is not null)
        {
            Guide.Store(arrival.Guide);
            Guide.FillGrids();
        }
    }

    /// <summary>Joins this guide to the one before it.</summary>
    public void LinkTo(WindowFrame earlier, bool findMotion)
    {
        earlier.Later.Seconds = Guide.TimeSeconds - earlier.Guide.TimeSeconds;
        Earlier.Seconds = -earlier.Later.Seconds;
        if (findMotion)
        {
            earlier.Guide.FindMotion(Guide, earlier.Later.Motion, Earlier.Motion);
        }
    }

    /// <summary>Updates the range motion between this guide and the one before it, both ways, from their depths.</summary>
    public void UpdateRangeMotion(WindowFrame earlier, bool overRelax)
    {
        // A depth is really that of its photons' mean time, so the two depths show only this part of the remaining error.
        // It is a half beside the first and the last guide, and nothing if both have the same photons.
        double visible = 1 + ((LagSeconds - earlier.LagSeconds) / earlier.Later.Seconds);
        double gain = overRelax && visible >= 0.2 ? 1 / Math.Max(visible, 0.5) : 1;
        earlier.Later.UpdateRangeMotion(earlier.Depth, Depth, earlier.Later, gain);
        Earlier.UpdateRangeMotion(Depth, earlier.Depth, Earlier, gain);
    }
}

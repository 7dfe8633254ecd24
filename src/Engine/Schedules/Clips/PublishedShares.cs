using SpadFast.Engine.Steps;

namespace SpadFast.Engine.Schedules.Clips;

/// <summary>Chooses a guide's slices as the paper does: one period, each frame moved by a share that follows from its number.</summary>
internal static unsafe class PublishedShares
{
    /// <summary>p = (M - j) / (M - 1) for frame j of 1 to M. A lone frame, where that is 0 / 0, lies in the middle.</summary>
    public static double Share(double frame, long frames) => frames > 1 ? (frames - frame) / (frames - 1) : 0.5;

    /// <summary>
    /// Adds the period that ends at the guide, or with <paramref name="startsAtGuide"/> the one that starts there. Both motions
    /// lead from the guide to the period's other end. A slice takes the mean share of its frames.
    /// </summary>
    public static void Add(AlignedVolume aligned, PhotonPeriod period, bool startsAtGuide, float* motion, float* rangeMotion)
    {
        long frames = 0, earlier = 0;
        foreach ((_, int sliceFrames) in period.Slices)
        {
            frames += sliceFrames;
        }

        for (int slice = 0; slice < period.Slices.Count; earlier += period.Slices[slice++].Frames)
        {
            double share = Share(earlier + ((period.Slices[slice].Frames + 1) / 2.0), frames);
            aligned.Add(period, slice, (float)(startsAtGuide ? 1 - share : share), motion, rangeMotion);
        }
    }
}

using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>Decides which slices a map takes, and how far each has moved.</summary>
internal sealed unsafe class SliceChooser(Layout layout, EngineOptions options, AlignedVolume aligned)
{
    /// <summary>
    /// A slice at share s of a period weighs w = NearWeight (1 - Fade s^2). Counts keep their Poisson noise if w and w^2 have the same
    /// mean over s from 0 to 1. Those means are NearWeight (1 - Fade / 3) and NearWeight^2 (1 - 2 Fade / 3 + Fade^2 / 5).
    /// </summary>
    private const float NearWeight = (1 - (Fade / 3)) / (1 - (2 * Fade / 3) + (Fade * Fade / 5));
    private const float Fade = 1 - Tuning.FarWeight, MeanWeight = NearWeight * (1 - (Fade / 3));

    private readonly bool naive = options.Method == ReconstructionMethod.Naive;

    private bool Moves => !naive && options.Alignment != Alignment.None;

    /// <summary>
    /// For a map at a guide: both periods around it, since what one hides the other shows. The naive method takes half
    /// of each, which makes the one period that the paper's baseline sums. Returns the photons' mean lag in seconds.
    /// </summary>
    public double AtGuide(WindowFrame frame, PhotonPeriod after, bool isFirst)
    {
        double timeSeconds = frame.Guide.TimeSeconds;
        double reachSeconds = naive
            ? Math.Max(layout.Sensor.GuidePeriodSeconds / 2, Math.Min(Nearest(frame.Before, timeSeconds), Nearest(after, timeSeconds)))
            : double.PositiveInfinity;
        aligned.Clear();
        double frameSeconds = AddSide(frame.Before, timeSeconds, reachSeconds, frame.Earlier.Seconds != 0 ? frame.Earlier : frame.Later);
        if (isFirst || (options.Ablation & Ablation.LaterPeriod) == 0)
        {
            frameSeconds += AddSide(after, timeSeconds, reachSeconds, frame.Later.Seconds != 0 ? frame.Later : frame.Earlier);
        }

        return frameSeconds / Math.Max(aligned.PhotonFrames, 1);
    }

    /// <summary>For a map between guides: the period's slices up to the neighbouring maps, or else the nearest.</summary>
    public void Between(PhotonPeriod period, Link link, double timeSeconds, float* motion)
    {
        double reachSeconds = Math.Max(link.Seconds / (naive ? 2 * options.Rate : options.Rate), Nearest(period, timeSeconds));
        aligned.Clear();
        for (int slice = 0; slice < period.Slices.Count; slice++)
        {
            double lagSeconds = period.Slices[slice].TimeSeconds - timeSeconds;
            if (Math.Abs(lagSeconds) <= reachSeconds + layout.InstantSeconds)
            {
                float* rangeMotion = link.HasRangeMotion ? link.RangeMotion : null;
                aligned.Add(period, slice, (float)(lagSeconds / link.Seconds), Moves ? motion : null, rangeMotion);
            }
        }
    }

    private static float Weight(float share) => share == 0 ? 1 : NearWeight * (1 - (Fade * Math.Min(share * share, 1)));

    private static double Nearest(PhotonPeriod period, double timeSeconds)
    {
        double nearest = double.PositiveInfinity;
        foreach ((double sliceSeconds, _) in period.Slices)
        {
            nearest = Math.Min(nearest, Math.Abs(sliceSeconds - timeSeconds));
        }

        return nearest;
    }

    /// <summary>Beyond the first and last guide, the link points the other way, and a negative share extends its motion.</summary>
    private double AddSide(PhotonPeriod period, double timeSeconds, double reachSeconds, Link link)
    {
        double frameSeconds = 0;
        for (int slice = 0; slice < period.Slices.Count; slice++)
        {
            double lagSeconds = period.Slices[slice].TimeSeconds - timeSeconds;
            if (Math.Abs(lagSeconds) <= reachSeconds + layout.InstantSeconds)
            {
                bool moves = Moves && link.Seconds != 0;
                float share = moves ? (float)Math.Max(lagSeconds / link.Seconds, -2) : 0;
                aligned.Add(period, slice, share, moves ? link.Motion : null, link.HasRangeMotion ? link.RangeMotion : null, Weight(share));
                frameSeconds += Weight(share) / (moves ? MeanWeight : 1) * lagSeconds * period.Slices[slice].Frames;
            }
        }

        return frameSeconds;
    }
}

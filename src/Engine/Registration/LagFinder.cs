using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Registration;

/// <summary>How much later than stated the photon frames were taken, in guide periods.</summary>
/// <param name="Periods">Rounded to a hundredth, so that the printed lag gives the same depth again.</param>
/// <param name="LeastPeriods">The lowest lag that fits about as well.</param>
/// <param name="MostPeriods">The highest.</param>
internal sealed record LagResult(double Periods, double LeastPeriods, double MostPeriods)
{
    /// <summary>If not, the scene moves too little to tell these lags apart, and so too little for the choice to matter much.</summary>
    public bool IsClear => MostPeriods - LeastPeriods <= 1;
}

/// <summary>Finds the lag at which the guides best match the photons, or refuses.</summary>
internal static class LagFinder
{
    public const int MostPeriods = 3;

    /// <summary>The first search goes one step past the range, to tell a peak at its end from a slope that goes on rising.</summary>
    private const double CoarseStep = 0.5, FineStep = 0.25;

    /// <summary>
    /// A lag is ruled out if the best beats it by this Student's t, and by this fraction of the score. A guide that is moved by its flow is
    /// a little blurred, which changes even a still scene's score, surely but very slightly.
    /// </summary>
    private const float LeadOverOthers = 2.5f, LeastGain = 0.005f;

    /// <summary>How far the scene may move, in cells, between the lag that is taken and another that fits as well.</summary>
    private const double HarmlessCells = 0.4;

    private static readonly LagResult AnyLag = new(0, -MostPeriods, MostPeriods);

    /// <summary>
    /// Uses the capture's first stretch. If that leaves a doubt, as when nothing moves yet, it tries the middle and the end.
    /// </summary>
    /// <param name="source">Its own lag is not used.</param>
    /// <param name="cornersKnown">If not, each lag is tried with the corners that suit it best.</param>
    /// <param name="cancellation">Stops the search.</param>
    public static LagResult Find(ICaptureSource source, bool cornersKnown, CancellationToken cancellation = default)
    {
        if (source.GuideCount < 2 || source.PhotonFrameCount == 0)
        {
            return AnyLag;
        }

        if (!cornersKnown)
        {
            Registrar.RequireSize(source.Sensor);
        }

        List<Verdict> verdicts = [];
        foreach (double startSeconds in LagTrials.StretchStarts(source))
        {
            using var trials = new LagTrials(source, startSeconds, cornersKnown, cancellation);
            verdicts.Add(Judge(trials, cornersKnown));
            if (verdicts[^1].Found is { IsClear: true } clear)
            {
                return clear;
            }
        }

        return verdicts.Find(verdict => verdict.Found is null) is { } refused
            ? throw new InvalidInputException($"photon_lag \"auto\" cannot decide: {refused.Refusal}")
            : verdicts.Select(verdict => verdict.Found!).MinBy(found => found.MostPeriods - found.LeastPeriods)!;
    }

    private static Verdict Judge(LagTrials trials, bool cornersKnown)
    {
        int steps = (int)(MostPeriods / CoarseStep) + 1;
        double[] lags = [.. Enumerable.Range(-steps, (2 * steps) + 1).Select(step => step * CoarseStep).Where(trials.CanTry)];
        if (lags.Length < 3)
        {
            return new(null, "too few photon frames lie among the guides. Check their times, or give the lag as a number.");
        }

        if (!trials.Start(lags))
        {
            return new(null, "the array's place in the guide is not clear at any lag. Give sensor_corners, or give the lag as a number.");
        }

        double[] heights = Profile(trials, lags);
        double best = lags[Array.IndexOf(heights, heights.Max())], leastDrop = LeastGain * trials.Weigh(best, best).Score;
        double[] fitting = [.. lags.Where((lag, index) => heights.Max() - heights[index] <= leastDrop || !IsBeaten(trials, lag, best))];
        double periods = Math.Round(Peak(trials, best), 2) + 0.0, cellsPerPeriod = trials.CellsPerPeriod(best);
        bool inRange = Math.Abs(periods) <= MostPeriods + FineStep && periods > lags[0] && periods < lags[^1];
        var found = new LagResult(periods, Math.Min(fitting[0], periods), Math.Max(fitting[^1], periods));
        bool IsHarmless(double lag) => cellsPerPeriod * Math.Max(found.MostPeriods - lag, lag - found.LeastPeriods) <= HarmlessCells;
        if (!found.IsClear && fitting.Contains(0) && IsHarmless(0))
        {
            return new(found with { Periods = 0 });
        }

        if (found.IsClear || IsHarmless(periods))
        {
            return inRange ? new(found) : new(null, $"the match is still improving at {best:0.#} guide periods, as far as it can look. "
                + $"Correct first_photon_time or the time stamps to within {MostPeriods} periods, or give the lag as a number.");
        }

        string advice = cornersKnown
            ? "Check sensor_corners, give the lag as a number, or take it from a capture in which objects move across the view."
            : "A steady pan with a lag looks just like an array that is aimed elsewhere. Give sensor_corners, or give the lag as a number.";
        return new(null, $"lags of {fitting[0]:0.#} and {fitting[^1]:0.#} guide periods fit the photons about as well. {advice}");
    }

    /// <summary>
    /// Each lag's score, up to a constant. In a short capture the lags cannot all use the same photons, and some photons match better than
    /// others at any lag. So each lag is compared with its neighbour on the photons that both can use, and the differences are summed.
    /// </summary>
    private static double[] Profile(LagTrials trials, double[] lags)
    {
        var heights = new double[lags.Length];
        for (int index = 1; index < lags.Length; index++)
        {
            (double before, double lag) = (lags[index - 1], lags[index]);
            heights[index] = heights[index - 1] + trials.Weigh(lag, before).Score - trials.Weigh(before, lag).Score;
        }

        return heights;
    }

    private static bool IsBeaten(LagTrials trials, double lag, double best) =>
        trials.Weigh(best, lag).LeadOver(trials.Weigh(lag, best)) >= LeadOverOthers;

    /// <summary>The top of a parabola through the best of the finer steps and its two neighbours.</summary>
    private static double Peak(LagTrials trials, double rough)
    {
        double Drop(double from, double to) => trials.CanTry(to) ? trials.Weigh(from, to).Score - trials.Weigh(to, from).Score : 0;
        double top = new[] { rough, rough - FineStep, rough + FineStep }.MinBy(lag => Drop(rough, lag));
        double before = Drop(top, top - FineStep), after = Drop(top, top + FineStep);
        return before + after > 0 ? top + (FineStep * Math.Clamp((before - after) / (2 * (before + after)), -1, 1)) : top;
    }

    /// <summary>What one stretch gave: a lag, or else the reason and the remedy.</summary>
    private sealed record Verdict(LagResult? Found, string Refusal = "");
}

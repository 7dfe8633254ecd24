using SpadFast.Formats.Files;
using SpadFast.Formats.Text;

namespace SpadFast.Formats.Captures;

/// <summary>The times of frames, from a file. They are seconds, unless the file names a unit or they are dates.</summary>
internal sealed class TimeFile
{
    /// <summary>Frames lie closer than this. Numbers that only look like dates, such as a clock's ticks since power-on, do not.</summary>
    private const double MostStepSeconds = 600;

    /// <summary>Ways to count a date: the unit, and the seconds from the count's start to 1970. Windows's and .NET's are last.</summary>
    private static readonly (decimal Unit, decimal Before1970)[] Epochs =
        [(1, 0), (1e-3m, 0), (1e-6m, 0), (1e-9m, 0), (1e-7m, 11_644_473_600), (1e-7m, 62_135_596_800)];

    private static readonly double[] UnitRatios = [60, 1e3, 1e4, 1e6, 1e7, 1e9];

    private readonly string name;
    private readonly NumberColumn column;

    /// <param name="location">The file.</param>
    /// <param name="count">How many times it must hold.</param>
    /// <param name="what">What they are the times of, for messages.</param>
    /// <param name="stopped">Whether the frames are known to end early, so that times may go on past them.</param>
    public TimeFile(Location location, long count, string what, bool stopped)
    {
        (name, column) = (location.Path, NumberList.ReadTimes(location));
        List<double> offsets = column.Offsets;
        if (offsets.Count != count && !(stopped && offsets.Count > count))
        {
            throw Refusal.Of(name, $"the file holds {offsets.Count} times, but there are {count} {what}. Give one time for each.");
        }

        offsets.RemoveRange((int)count, offsets.Count - (int)count);
        if (column.FirstNotRising() is int index and >= 0)
        {
            throw Refusal.Of(name, $"time {index + 1} ({column.Origin + (decimal)offsets[index]}) is not later than the one before. "
                + "Times must rise: write them with more digits, or mend the clock's wrap.");
        }
    }

    /// <summary>In seconds after some time near the first.</summary>
    public double[] Seconds() => Seconds(Scale(useEpoch: true).Unit, 0);

    /// <summary>The times of both in seconds, after some time near the first guide's.</summary>
    public static (double[] Photons, double[] Guides) OnOneClock(TimeFile photons, TimeFile guides)
    {
        // Ticks that happen to look like a date in one file are the same ticks in the other.
        bool useEpoch = photons.column.UnitSeconds is not null || guides.column.UnitSeconds is not null
            || (photons.Epoch() is not null && guides.Epoch() is not null);
        (decimal photonUnit, decimal photonOrigin) = photons.Scale(useEpoch);
        (decimal guideUnit, decimal guideOrigin) = guides.Scale(useEpoch);
        decimal shift = photonOrigin - guideOrigin;

        // A clock with no date is on the day, or in the hour, that brings it nearest to the other.
        int[] turns = [.. new[] { photons.column.TurnSeconds, guides.column.TurnSeconds }.Where(seconds => seconds > 0)];
        shift -= turns.Length == 0 ? 0 : turns.Min() * Math.Round(shift / turns.Min());
        (double[] photonSeconds, double[] guideSeconds) = (photons.Seconds(photonUnit, (double)shift), guides.Seconds(guideUnit, 0));
        if (UnitRatio(photonSeconds, guideSeconds, (double)guideOrigin) is { } ratio)
        {
            (TimeFile longer, TimeFile shorter) = ratio > 1 ? (photons, guides) : (guides, photons);
            double times = Math.Max(ratio, 1 / ratio);
            throw Refusal.Of(longer.name, $"these times span about {times:N0} times as long as those of {shorter.name}, "
                + "so photon_times and guide_times are in different units. Name each file's unit in a first line, such as: time (ms)");
        }

        return (photonSeconds, guideSeconds);
    }

    /// <summary>How many times larger the photons' numbers are than the guides', if that is a matter of units.</summary>
    private static double? UnitRatio(double[] photons, double[] guides, double origin)
    {
        double spans = (photons[^1] - photons[0]) / (guides[^1] - guides[0]), excess = Math.Max(spans, 1 / spans);
        if (photons.Length < 2 || guides.Length < 2 || excess < 20)
        {
            return null;
        }

        double ratio = Math.Pow(UnitRatios.MinBy(usual => Math.Abs(Math.Log(usual / excess))), spans > 1 ? 1 : -1);
        bool comparable = Math.Abs(Math.Log(spans / ratio)) < Math.Log(4);
        (double first, double last) = (((photons[0] + origin) / ratio) - origin, ((photons[^1] + origin) / ratio) - origin);

        // One sensor may really have run far longer than the other. Then the times overlap as they are, and not once converted.
        bool overlapConverted = first < guides[^1] && last > guides[0], overlap = photons[0] < guides[^1] && photons[^1] > guides[0];
        return (comparable && (overlapConverted || !overlap)) || (excess > 250 && overlapConverted) ? ratio : null;
    }

    private double[] Seconds(decimal unit, double shift) => [.. column.Offsets.Select(offset => (offset * (double)unit) + shift)];

    /// <summary>The seconds in the file's unit, and its origin in seconds.</summary>
    private (decimal Unit, decimal Origin) Scale(bool useEpoch)
    {
        (decimal unit, decimal before1970) = (useEpoch ? Epoch() : null) ?? (column.UnitSeconds ?? 1, 0);
        return (unit, (column.Origin * unit) - before1970);
    }

    /// <summary>The way of counting in which the first time is a date from 2001 to 2099.</summary>
    private (decimal Unit, decimal Before1970)? Epoch()
    {
        foreach ((decimal unit, decimal before1970) in Epochs)
        {
            if ((column.UnitSeconds ?? unit) == unit && (column.Origin * unit) - before1970 is >= 1e9m and < 4.1e9m
                && column.UsualStep() * (double)unit < MostStepSeconds)
            {
                return (unit, before1970);
            }
        }

        return null;
    }
}

using SpadFast.Formats.Files;
using SpadFast.Formats.Text;

namespace SpadFast.Formats.Captures;

/// <summary>Reads a measured pulse as one value a bin. One that was sampled at other times is resampled.</summary>
internal static class PulseFile
{
    private const double MetresPerSecond = CaptureSettings.MetresPerPicosecond * 1e12;

    /// <summary>Steps within this fraction of a bin are bins, written with few digits.</summary>
    private const double SameStep = 0.01;

    private static readonly double[] TimeUnitsMetres = [.. new[] { 1, 1e-6, 1e-9, 1e-12 }.Select(seconds => seconds * MetresPerSecond)];

    public static double[] Read(Location location, double binWidthMetres)
    {
        (NumberColumn counts, NumberColumn? places) = NumberList.ReadPulse(location);
        double[] values = counts.Values();
        if (places is null || values.Length < 2)
        {
            return values;
        }

        double binsPerUnit = (UnitMetres(places, values, binWidthMetres, location.Path) ?? binWidthMetres) / binWidthMetres;
        double[] bins = [.. places.Offsets.Select(offset => offset * binsPerUnit)];
        if (Math.Abs((bins[^1] / (bins.Length - 1)) - 1) < SameStep && Math.Abs((places.UsualStep() * binsPerUnit) - 1) < 0.25)
        {
            return values;
        }

        return places.FirstNotRising() < 0 && bins[^1] is >= 1 and < Limits.Bins ? Resample(bins, values) : throw Refusal.Of(
            location.Path,
            $"its times must rise, and span from 1 to {Limits.Bins:N0} bins, but they span {bins[^1]:G3}. Check their unit.");
    }

    /// <summary>The range of one unit of the places. Null if they count bins.</summary>
    private static double? UnitMetres(NumberColumn places, double[] values, double binWidthMetres, string file)
    {
        List<string> words = TimeUnits.Words(places.Heading);
        double? stated = ((double?)places.UnitSeconds * MetresPerSecond)
            ?? words.LastOrDefault() switch { "m" or "metres" or "meters" => 1, "cm" => 0.01, "mm" => 0.001, _ => (double?)null };
        bool named = TimeColumn.NamesTime(new ColumnSample(0, places)), bins = words.Exists(word => word is "bin" or "bins");
        double step = places.UsualStep();
        if (stated is not null || bins || (!named && step == 1))
        {
            return stated;
        }

        // The units lie a thousand apart, so one at most makes the pulse from a twentieth of a bin to 50 bins wide.
        double half = (values.Max() + values.Min()) / 2, width = step * values.Count(value => value > half) / binWidthMetres;
        double[] fitting = named ? Array.FindAll(TimeUnitsMetres, unit => unit * width is >= 0.05 and < 50)
            : Array.FindAll([.. TimeUnitsMetres, 1], unit => Math.Abs((unit * step / binWidthMetres) - 1) < SameStep);
        return fitting is [double only] && step != 1 ? only : throw Refusal.Of(
            file,
            $"beside the pulse is a column that rises by {step:G4}, which may be bins, picoseconds, nanoseconds or metres. "
            + "Head it with its unit, as in: time (ps), counts. If the values are one a bin, head it: bin");
    }

    /// <summary>The pulse's mean over each bin, with one bin centred on its top.</summary>
    private static double[] Resample(double[] bins, double[] values)
    {
        double[] areas = new double[bins.Length];
        for (int index = 1; index < bins.Length; index++)
        {
            areas[index] = areas[index - 1] + ((values[index - 1] + values[index]) / 2 * (bins[index] - bins[index - 1]));
        }

        double top = bins.MaxBy(MeanAround), first = top - Math.Floor(top - bins[0]);
        return [.. Enumerable.Range(0, (int)(bins[^1] - first) + 1).Select(bin => MeanAround(first + bin))];

        double MeanAround(double centre)
        {
            (double from, double to) = (Math.Max(centre - 0.5, bins[0]), Math.Min(centre + 0.5, bins[^1]));
            return (AreaUntil(to) - AreaUntil(from)) / (to - from);
        }

        // Under straight lines between the samples.
        double AreaUntil(double place)
        {
            int found = Array.BinarySearch(bins, place), left = Math.Clamp(found >= 0 ? found : ~found - 1, 0, bins.Length - 2);
            double past = place - bins[left], slope = (values[left + 1] - values[left]) / (bins[left + 1] - bins[left]);
            return areas[left] + (past * (values[left] + (slope * past / 2)));
        }
    }
}

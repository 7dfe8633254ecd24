using SpadFast.Formats.Files;

namespace SpadFast.Formats.Text;

/// <summary>What names such as hist_z0_b0 to hist_z63_b17 say: how many zones and bins there are, and which varies fastest.</summary>
internal sealed record ColumnGrid(int Zones, int Bins, bool BinsAreFastest)
{
    /// <summary>Null unless each name has one number after "b" or "bin", and others that tell the zone.</summary>
    public static ColumnGrid? Of(string[] names)
    {
        List<(string Before, string Digits)>[] numbers = [.. names.Select(name => NumberedName.Numbers(name))];
        int place = numbers.Length < 2 ? -1 : numbers[0].FindIndex(number => TimeUnits.Words(number.Before) is [.., "b" or "bin"]);
        if (place < 0 || !Array.TrueForAll(numbers, own => own.Count == numbers[0].Count))
        {
            return null;
        }

        int bins = numbers.DistinctBy(own => own[place].Digits).Count();
        return bins > 1 && bins < names.Length && names.Length % bins == 0
            ? new ColumnGrid(names.Length / bins, bins, BinsAreFastest: numbers[0][place].Digits != numbers[1][place].Digits)
            : null;
    }
}

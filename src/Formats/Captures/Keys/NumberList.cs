using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;
using SpadFast.Formats.Files;
using SpadFast.Formats.Text;

namespace SpadFast.Formats.Captures;

/// <summary>Reads the list of numbers that a key points to: from a table, or from a vector in a JSON log or any array file.</summary>
internal static class NumberList
{
    public static NumberColumn ReadTimes(Location location) => Read(location, TimeColumn.Read, vector => vector);

    public static PulseColumns ReadPulse(Location location) => Read(location, PulseColumns.Read, vector => new PulseColumns(vector, null));

    private static T Read<T>(Location location, Func<NumberTable, T> ofTable, Func<NumberColumn, T> ofVector)
    {
        if (location.Memory is null && LocationFiles.TextKindOf(location.RequireFile()) == TextKind.Table)
        {
            using var bytes = FileBytes.Open(location.Path);
            return ofTable(new NumberTable(bytes, location.Variable));
        }

        using DataFile file = location.Open(leastAxes: 1);
        Variable variable = file.Find(location.Variable, leastAxes: 1, partial: true);
        return ofVector(Vector(file.NumbersOf(variable), variable.Name));
    }

    private static NumberColumn Vector(NumericArray array, string name)
    {
        if (array.Length == 0 || array.Shape.Count(size => size > 1) > 1)
        {
            throw Refusal.Of(array.Name, $"a list of numbers is needed, but this is an array of {Shapes.Format(array.Shape)}.");
        }

        double[] values = array.ReadAll<double>();
        if (Array.FindIndex(values, value => !(Math.Abs(value) < 1e24)) is int index and >= 0)
        {
            throw Refusal.Of(array.Name, $"value {index + 1} is {values[index]}, but an ordinary number is needed.");
        }

        // A date in nanoseconds has more digits than a double. The start of a name may be a struct's, as in s.t.
        long[]? exact = array.Type == ElementType.Int64 ? array.ReadAll<long>() : null;
        decimal origin = exact?[0] ?? (decimal)Math.Truncate(values[0] / 1e3) * 1e3m;
        List<double> offsets = [.. exact?.Select(value => (double)(value - origin)) ?? values.Select(value => value - (double)origin)];
        return new NumberColumn(origin, offsets, name) { UnitSeconds = TimeUnits.OfHeading(name.Split('.', '/')[^1]) };
    }
}

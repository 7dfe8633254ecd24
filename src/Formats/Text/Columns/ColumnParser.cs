namespace SpadFast.Formats.Text;

/// <summary>
/// Reads the cells of one column: numbers, numbers with a unit of time, or a clock's readings, whichever the first is.
/// Observe every cell, settle, and then add each.
/// </summary>
internal sealed class ColumnParser
{
    private readonly NumberStyle style = new();
    private readonly List<double> offsets = [];
    private CellKind? kind;
    private decimal origin, turnedSeconds;
    private ClockTime lastReading;

    private enum CellKind
    {
        Number,
        WithUnit,
        Clock,
    }

    /// <summary>What a cell must be, for messages.</summary>
    public string Wanted => kind switch
    {
        CellKind.Clock => "a time like those above it",
        CellKind.WithUnit => "a number with a unit of time",
        _ => "a number",
    };

    public void Observe(ReadOnlySpan<char> cell, bool quoted)
    {
        kind ??= ClockTime.Parse(cell) is not null ? CellKind.Clock : UnitOf(cell, out _) is null ? CellKind.Number : CellKind.WithUnit;
        ReadOnlySpan<char> number = cell;
        if (kind == CellKind.WithUnit)
        {
            UnitOf(cell, out number);
        }

        if (kind != CellKind.Clock && NumberText.StartsLikeNumber(number))
        {
            style.Observe(number, quoted);
        }
    }

    /// <inheritdoc cref="NumberStyle.Settle"/>
    public void Settle(string file, char delimiter, bool wholeIsLikely) => style.Settle(file, delimiter, wholeIsLikely);

    public bool TryAdd(ReadOnlySpan<char> cell)
    {
        if ((kind == CellKind.Clock ? ReadClock(cell) : ReadNumber(cell)) is not { } value)
        {
            return false;
        }

        origin = offsets.Count == 0 ? value : origin;
        offsets.Add((double)(value - origin));
        return true;
    }

    public NumberColumn ToColumn(string heading) => new(origin, offsets, heading)
    {
        UnitSeconds = kind is CellKind.Clock or CellKind.WithUnit ? 1 : TimeUnits.OfHeading(heading),
        TurnSeconds = kind == CellKind.Clock && lastReading.Day is null ? lastReading.TurnSeconds : 0,
    };

    private static decimal? UnitOf(ReadOnlySpan<char> cell, out ReadOnlySpan<char> number)
    {
        int end = cell.LastIndexOfAnyInRange('0', '9') + 1;
        number = cell[..end];
        return end > 0 && end < cell.Length ? TimeUnits.OfWord(cell[end..].Trim()) : null;
    }

    private decimal? ReadNumber(ReadOnlySpan<char> cell)
    {
        decimal? unit = kind == CellKind.WithUnit ? UnitOf(cell, out cell) : 1;
        return style.TryParseExactly(cell, out decimal value) ? value * unit : null;
    }

    private decimal? ReadClock(ReadOnlySpan<char> cell)
    {
        if (ClockTime.Parse(cell) is not { } reading || (offsets.Count > 0 && reading.Day is null != lastReading.Day is null))
        {
            return null;
        }

        // With no date to say so, a clock that jumps back by most of its face has passed midnight.
        bool turned = reading.Day is null && offsets.Count > 0 && lastReading.Seconds - reading.Seconds > 0.75m * reading.TurnSeconds;
        (turnedSeconds, lastReading) = (turnedSeconds + (turned ? reading.TurnSeconds : 0), reading);
        return reading.EpochSeconds + turnedSeconds;
    }
}

namespace SpadFast.Formats.Text;

/// <summary>A list of numbers.</summary>
/// <param name="Origin">The first number. Dates in nanoseconds have more digits than a double, so it is kept apart.</param>
/// <param name="Offsets">Each number less the first.</param>
/// <param name="Heading">What the file calls them.</param>
internal sealed record NumberColumn(decimal Origin, List<double> Offsets, string Heading)
{
    /// <summary>The seconds in the unit that the cells or the heading name, if they name one.</summary>
    public decimal? UnitSeconds { get; init; }

    /// <summary>For a clock's readings with no date: after how many seconds it starts again. Otherwise 0.</summary>
    public int TurnSeconds { get; init; }

    public double[] Values() => [.. Offsets.Select(offset => offset + (double)Origin)];

    /// <summary>The median step from one number to the next; 0 for a single number.</summary>
    public double UsualStep() => Offsets.Count < 2
        ? 0
        : Offsets.Skip(1).Zip(Offsets, (later, earlier) => later - earlier).Order().ElementAt((Offsets.Count - 2) / 2);

    /// <summary>The first number that is not above the one before it, or -1.</summary>
    public int FirstNotRising() =>
        Enumerable.Range(1, Math.Max(0, Offsets.Count - 1)).FirstOrDefault(at => Offsets[at] <= Offsets[at - 1], -1);

    public bool IsConstant() => Offsets.TrueForAll(offset => offset == Offsets[0]);

    public bool IsWhole() => decimal.IsInteger(Origin) && Offsets.TrueForAll(double.IsInteger);
}

namespace SpadFast.Engine.Hosting.Checks;

/// <summary>How many values an operation wrote on either of two back ends, and how many of those differ.</summary>
internal readonly record struct Agreement(long Values, long Different)
{
    /// <summary>Floats agree within this fraction of their own size plus the mean size of their buffer's results.</summary>
    public const double Tolerance = 1e-3;

    /// <summary>Rounding can tip a choice, such as which of two equal peaks wins. This fraction of values may differ.</summary>
    public const double MostDifferent = 0.002;

    public bool Holds => Different <= MostDifferent * Values;

    public static Agreement operator +(Agreement first, Agreement second) =>
        new(first.Values + second.Values, first.Different + second.Different);

    /// <summary>Compares a buffer's 32-bit words after both runs. Integers look like subnormal floats or NaN, and must be equal.</summary>
    public static Agreement Of(ReadOnlySpan<int> before, ReadOnlySpan<int> expected, ReadOnlySpan<int> actual)
    {
        if (expected.SequenceEqual(before) && actual.SequenceEqual(before))
        {
            return default;
        }

        long values = 0, different = 0;
        double sizes = 0;
        for (int index = 0; index < before.Length; index++)
        {
            if (expected[index] != before[index] || actual[index] != before[index])
            {
                float value = BitConverter.Int32BitsToSingle(expected[index]);
                values++;
                sizes += float.IsFinite(value) ? Math.Abs(value) : 0;
            }
        }

        for (int index = 0; index < before.Length; index++)
        {
            float wanted = BitConverter.Int32BitsToSingle(expected[index]), got = BitConverter.Int32BitsToSingle(actual[index]);
            bool areFloats = !float.IsSubnormal(wanted) && !float.IsSubnormal(got);
            bool close = areFloats && Math.Abs(got - wanted) <= Tolerance * (Math.Abs(wanted) + (sizes / values));
            different += expected[index] == actual[index] || close || (float.IsNaN(wanted) && float.IsNaN(got)) ? 0 : 1;
        }

        return new Agreement(values, different);
    }
}

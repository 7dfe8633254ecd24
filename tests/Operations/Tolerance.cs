namespace SpadFast.Tests.Operations;

/// <summary>A value may differ from its twin by Absolute + Relative |twin|. NaN must be NaN in both.</summary>
/// <param name="Absolute">For sums that cancel, in the value's unit.</param>
/// <param name="Relative">For rounding.</param>
/// <param name="Flipped">The share of values that may differ by more, where rounding can tip a choice.</param>
internal readonly record struct Tolerance(double Absolute, double Relative = 0, double Flipped = 0)
{
    public static Tolerance Exact => default;

    /// <summary>Sums of up to a few hundred floats in another order, with or without fused multiply-adds.</summary>
    public static Tolerance Rounding => new(1e-5, 2e-5);

    /// <summary>Null if the values agree, else what differs.</summary>
    public string Compare(float[] expected, float[] actual)
    {
        if (expected.Length != actual.Length)
        {
            return $"{actual.Length} values, not {expected.Length}";
        }

        int wrong = 0, worst = 0;
        double worstExcess = 0;
        for (int at = 0; at < expected.Length; at++)
        {
            double excess = expected[at].Equals(actual[at])
                ? 0
                : Math.Abs((double)actual[at] - expected[at]) - Absolute - (Relative * Math.Abs(expected[at]));
            if (!double.IsFinite(excess))
            {
                return $"[{at}] is {actual[at]}, not {expected[at]}";
            }

            wrong += excess > 0 ? 1 : 0;
            (worst, worstExcess) = excess > worstExcess ? (at, excess) : (worst, worstExcess);
        }

        return wrong <= Flipped * expected.Length
            ? null
            : $"{wrong} of {expected.Length} values differ; at worst [{worst}] is {actual[worst]}, not {expected[worst]}";
    }
}

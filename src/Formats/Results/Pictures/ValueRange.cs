namespace SpadFast.Formats.Results;

/// <summary>The values at the two ends of a colour scale.</summary>
internal readonly record struct ValueRange(float Low, float High)
{
    /// <summary>The range without the lowest and highest <paramref name="tail"/> of a sample of the finite values. Never empty.</summary>
    public static ValueRange Of(ReadOnlySpan<float> values, double tail = 0.005)
    {
        const int MostSamples = 16384;
        var sample = new int[Math.Min(values.Length, MostSamples)];
        int count = 0;

        // An odd stride does not keep meeting the same columns of an image of even width.
        for (int index = 0, stride = ((values.Length / MostSamples) + 1) | 1; index < values.Length; index += stride)
        {
            if (float.IsFinite(values[index]))
            {
                sample[count++] = Ordered(BitConverter.SingleToInt32Bits(values[index]));
            }
        }

        if (count == 0)
        {
            return new ValueRange(0, 1);
        }

        Array.Sort(sample, 0, count);
        int cut = (int)(tail * count);
        float AtRank(int rank) => BitConverter.Int32BitsToSingle(Ordered(sample[rank]));
        return new ValueRange(AtRank(cut), AtRank(count - 1 - cut)).Widened(0);
    }

    /// <summary>The range about the same middle that spans at least <paramref name="span"/>, and more than rounding.</summary>
    public ValueRange Widened(float span)
    {
        float middle = (Low / 2) + (High / 2), least = Math.Max(span, Math.Max(Math.Abs(middle) * 1e-6f, 1e-30f));
        return High - Low >= least ? this : new ValueRange(middle - (least / 2), middle + (least / 2));
    }

    public float Share(float value) => (value - Low) / (High - Low);

    // A float's bits as an integer of the same order, and back. The runtime ships a compiled sort for integers only.
    private static int Ordered(int bits) => bits ^ ((bits >> 31) >>> 1);
}

namespace SpadFast.Formats.Captures;

/// <summary>A stretch of a sensor's bins. Captures of arrival times each keep only the stretch in which they have photons.</summary>
internal readonly record struct BinSpan(long First, int Count)
{
    public long End => First + Count;

    /// <summary>Turns a table that is [pixel, bin], [bin] or empty over these bins into one over others.</summary>
    /// <param name="table">It is returned itself if nothing changes.</param>
    /// <param name="wanted">The other bins.</param>
    /// <param name="outside">The value of those that the table lacks.</param>
    public float[] Recut(float[] table, BinSpan wanted, float outside)
    {
        if (table.Length == 0 || wanted == this)
        {
            return table;
        }

        int pixels = table.Length / Count;
        if ((long)pixels * wanted.Count > Limits.FrameValues)
        {
            throw Refusal.TooLarge(CaptureKeys.Calibration, "values in a table of pixels and bins", Limits.FrameValues);
        }

        float[] recut = new float[pixels * wanted.Count];
        Array.Fill(recut, outside);
        long start = Math.Max(First, wanted.First), end = Math.Min(End, wanted.End);
        for (long pixel = 0; pixel < pixels && start < end; pixel++)
        {
            Array.Copy(table, (pixel * Count) + start - First, recut, (pixel * wanted.Count) + start - wanted.First, end - start);
        }

        return recut;
    }
}

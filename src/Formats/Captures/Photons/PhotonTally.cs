namespace SpadFast.Formats.Captures;

/// <summary>Sums of photon frames within some bins: each pixel's total, and the histograms of an even sample of the pixels.</summary>
internal sealed class PhotonTally
{
    /// <summary>The bins are cut into this many equal stretches for <see cref="PartTotals"/>.</summary>
    public const int Parts = 8;

    private readonly float partsPerBin;

    /// <param name="pixels">Pixels of the array.</param>
    /// <param name="firstBin">The first bin to count.</param>
    /// <param name="bins">How many to count.</param>
    /// <param name="mostValues">Room for histograms; 0 keeps none.</param>
    public PhotonTally(int pixels, int firstBin, int bins, int mostValues)
    {
        (FirstBin, Bins) = (firstBin, bins);
        (Totals, Reads) = (new float[pixels], new int[pixels]);

        // Odd, so that the sample does not fall on the same few columns.
        PixelStep = mostValues == 0 ? 0 : (int)((((long)pixels * bins) + mostValues - 1) / mostValues) | 1;
        Histograms = mostValues == 0 ? [] : new float[(((pixels - 1) / PixelStep) + 1) * bins];
        (PartTotals, partsPerBin) = (mostValues == 0 ? [] : new float[pixels * Parts], (float)Parts / bins);
    }

    public int FirstBin { get; }

    public int Bins { get; }

    public int PixelStep { get; }

    public float[] Totals { get; }

    /// <summary>[pixel, part]: a coarse histogram of every pixel. Empty if no histograms are kept.</summary>
    public float[] PartTotals { get; }

    /// <summary>In how many frames each pixel's histogram was not all zero. Other kinds of frame leave it 0.</summary>
    public int[] Reads { get; }

    /// <summary>[pixel / PixelStep, bin - FirstBin].</summary>
    public float[] Histograms { get; }

    public void Clear()
    {
        Array.Clear(Totals);
        Array.Clear(PartTotals);
        Array.Clear(Reads);
        Array.Clear(Histograms);
    }

    public void Add(int pixel, int bin, float count)
    {
        if ((uint)(bin - FirstBin) < (uint)Bins)
        {
            Totals[pixel] += count;
            if (PixelStep == 0)
            {
                return;
            }

            PartTotals[(pixel * Parts) + (int)((bin - FirstBin + 0.5f) * partsPerBin)] += count;
            if (PixelStep == 1 || pixel % PixelStep == 0)
            {
                Histograms[((PixelStep == 1 ? pixel : pixel / PixelStep) * Bins) + bin - FirstBin] += count;
            }
        }
    }
}

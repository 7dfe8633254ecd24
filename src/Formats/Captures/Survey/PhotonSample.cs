using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>Summed histograms as the engine will see them: in photons, corrected, from near to far, and without bad pixels.</summary>
internal sealed class PhotonSample
{
    /// <summary>The array is also summed in up to this many blocks a side, where a pixel alone has too few photons to judge.</summary>
    private const int BlocksAcross = 6;

    /// <param name="sum">Has all bins if the description names a fault. Else it has the bins that are wanted.</param>
    /// <param name="sensor">Says what to correct.</param>
    /// <param name="gated">Whether the bins outside the gate are left out.</param>
    /// <param name="binaryPileUp">Whether binary frames are corrected for pile-up.</param>
    public PhotonSample(FrameSum sum, SensorDescription sensor, bool gated = true, bool binaryPileUp = false)
    {
        (PhotonTally tally, Sensor, PixelStep) = (sum.Tally, sensor, sum.Tally.PixelStep);
        double tallyNearestMetres = sensor.RangeOffsetMetres + (tally.FirstBin * sensor.BinWidthMetres);
        var corrector = new HistogramCorrector(sensor with { Bins = tally.Bins, RangeOffsetMetres = tallyNearestMetres }, binaryPileUp);
        bool corrects = HistogramCorrector.IsNeeded(sensor);
        (int first, int end) = gated && corrects ? corrector.Gate : (0, tally.Bins);
        (Bins, NearestMetres) = (end - first, corrector.NearestMetres + (first * sensor.BinWidthMetres));
        (Histograms, Variances) = (new float[sum.SampledPixels * Bins], corrects ? new float[sum.SampledPixels * Bins] : []);
        IsUsed = new bool[sum.SampledPixels];
        float[] values = new float[tally.Bins], variances = new float[tally.Bins];
        for (int index = 0, pixel = 0; index < IsUsed.Length; index++, pixel += PixelStep)
        {
            double frames = sum.Exposure(sensor, pixel);
            IsUsed[index] = frames > 0 && (sensor.BadPixels.IsEmpty || sensor.BadPixels.Span[pixel] == 0);
            if (!IsUsed[index] || tally.Totals[pixel] == 0)
            {
                continue;
            }

            tally.Histograms.AsSpan(index * tally.Bins, tally.Bins).CopyTo(values);
            corrector.Clean(pixel, frames, values, variances);
            if (corrects)
            {
                corrector.Arrange(pixel, values);
                corrector.Arrange(pixel, variances);
                variances.AsSpan(first, Bins).CopyTo(Variances.AsSpan(index * Bins));
            }

            values.AsSpan(first, Bins).CopyTo(Histograms.AsSpan(index * Bins));
        }

        Profile = Histogram.SumOfRows(Histograms, Bins);
        UsedPixels = IsUsed.AsSpan().Count(true);
    }

    public SensorDescription Sensor { get; }

    public int Bins { get; }

    /// <summary>The true range of bin 0.</summary>
    public double NearestMetres { get; }

    /// <summary>Histogram i is that of pixel i times this.</summary>
    public int PixelStep { get; }

    /// <summary>[histogram, bin]. Those that are not used are 0.</summary>
    public float[] Histograms { get; }

    /// <summary>[histogram, bin]. Empty if nothing was corrected, for then they are the photons themselves.</summary>
    public float[] Variances { get; }

    /// <summary>False for the histogram of a pixel that is bad or was not read.</summary>
    public bool[] IsUsed { get; }

    public int UsedPixels { get; }

    /// <summary>[bin]: the sum of all histograms.</summary>
    public float[] Profile { get; }

    /// <summary>The histograms summed over each block of the array that has any, row by row, and how many each sums.</summary>
    public List<(float[] Photons, int Pixels)> Blocks => field ??= SumBlocks();

    public ReadOnlySpan<float> this[int histogram] => Histograms.AsSpan(histogram * Bins, Bins);

    public double MetresAt(double bin) => NearestMetres + (bin * Sensor.BinWidthMetres);

    private List<(float[] Photons, int Pixels)> SumBlocks()
    {
        var blocks = new (float[] Photons, int Pixels)[BlocksAcross * BlocksAcross];
        for (int index = 0; index < IsUsed.Length; index++)
        {
            if (IsUsed[index])
            {
                (int row, int column) = Math.DivRem(index * PixelStep, Sensor.Columns);
                ref var block = ref blocks[(row * BlocksAcross / Sensor.Rows * BlocksAcross) + (column * BlocksAcross / Sensor.Columns)];
                block = (block.Photons ?? new float[Bins], block.Pixels + 1);
                ReadOnlySpan<float> histogram = this[index];
                for (int bin = 0; bin < histogram.Length; bin++)
                {
                    block.Photons[bin] += histogram[bin];
                }
            }
        }

        List<(float[] Photons, int Pixels)> filled = [.. blocks];
        filled.RemoveAll(block => block.Pixels == 0);
        return filled;
    }
}

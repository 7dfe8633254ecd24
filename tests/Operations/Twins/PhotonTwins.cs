using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in WeighPixels a)
    {
        for (int pixel = 0; pixel < a.Rows * a.Columns; pixel++)
        {
            List<double> rates = [], backgrounds = [];
            for (int near = 0; near < 9; near++)
            {
                int x = (pixel % a.Columns) + (near % 3) - 1, y = (pixel / a.Columns) + (near / 3) - 1;
                bool inside = x >= 0 && x < a.Columns && y >= 0 && y < a.Rows;
                if (near != 4 && inside && a.Facts[(y * a.Columns) + x] is { Exposure: > 0 } other)
                {
                    rates.Add(other.Photons / other.Exposure);
                    backgrounds.Add(other.Background);
                }
            }

            PixelFacts own = a.Facts[pixel];
            int liveBins = own.EndLiveBin - own.FirstLiveBin;
            double background = own.Background * own.Exposure * liveBins, promised = LowerMedian(backgrounds) * own.Exposure * liveBins;
            bool blind = own.Exposure <= 0 || liveBins < Math.Min(3, a.Bins);
            bool dead = own.Photons <= 0 && LowerMedian(rates) * own.Exposure >= 12, hot = background > (3 * promised) + 10;
            a.Weights[pixel] = blind || dead || (hot && own.EndLiveBin < a.Bins) ? 0 : hot ? (float)((promised + 3) / background) : 1;
        }

        // NaN fails both tests above, so a pixel with no neighbours is neither dead nor hot.
        static double LowerMedian(List<double> values)
        {
            values.Sort();
            return values.Count > 0 ? values[(values.Count - 1) / 2] : double.NaN;
        }
    }

    public static void Run(in FindReturns a)
    {
        new Span<int>(a.Marks, a.Bins).Clear();
        (int Side, double Sigmas)[] tests =
        [
            (1, FindReturns.PixelSigmas), (4, FindReturns.SmallSigmas), (16, FindReturns.LargeSigmas),
            (a.Rows + a.Columns, FindReturns.ArraySigmas),
        ];
        foreach ((int side, double sigmas) in tests)
        {
            for (int top = 0; top < a.Rows; top += side)
            {
                for (int left = 0; left < a.Columns; left += side)
                {
                    float[] counts = BlockSum(a, left, top, side);
                    int pixel = (top * a.Columns) + left;
                    double own = a.Weights[pixel] * a.Facts[pixel].Background * a.Facts[pixel].Exposure;
                    double expected = 3 * (side == 1 ? own : ClippedMean(counts, 1));
                    double bar = expected + (sigmas * Math.Sqrt(expected)) + (sigmas * sigmas / 6);
                    for (int bin = 0; bin < a.Bins; bin++)
                    {
                        a.Marks[bin] |= counts[Math.Max(bin - 1, 0)..Math.Min(bin + 2, a.Bins)].Sum() > bar ? 1 : 0;
                    }
                }
            }
        }
    }

    public static void Run(in SelectBins a)
    {
        List<int> marked = [];
        for (int bin = 0; bin < a.Slots.Bins; bin++)
        {
            if ((a.EarlierMarks is not null && a.EarlierMarks[bin] != 0) || (a.LaterMarks is not null && a.LaterMarks[bin] != 0))
            {
                marked.Add(bin);
            }
        }

        int count = 0, margin = a.Margin;
        for (int bin = 0; bin < a.Slots.Bins; bin++)
        {
            float hazyPeriods = a.EarlierHaze is null ? 0 : a.EarlierHaze[a.Slots.Bins] + a.LaterHaze[a.Slots.Bins];
            a.HazeShape[bin] = hazyPeriods > 0 ? (a.EarlierHaze[bin] + a.LaterHaze[bin]) / hazyPeriods : 0;
            a.Slots.SlotOfBin[bin] = -1;
            if (marked.Count == 0 || marked.Exists(mark => Math.Abs(mark - bin) <= margin))
            {
                a.Slots.BinOfSlot[count] = bin;
                a.Slots.SlotOfBin[bin] = count++;
            }
        }

        *a.Slots.Size = new SlotCount { Count = count, Stride = (count + 15) / 16 * 16 };
        new Span<float>(a.Slots.BinOfSlot, a.Slots.Size->Stride)[count..].Fill(SlotTable.NoBin);
    }

    private static float[] BlockSum(in FindReturns a, int left, int top, int side)
    {
        var counts = new float[a.Bins];
        for (int y = top; y < Math.Min(top + side, a.Rows); y++)
        {
            for (int pixel = (y * a.Columns) + left; pixel < (y * a.Columns) + Math.Min(left + side, a.Columns); pixel++)
            {
                for (int bin = 0; bin < a.Bins; bin++)
                {
                    counts[bin] += a.Weights[pixel] * a.Totals[(pixel * a.BinStride) + bin];
                }
            }
        }

        return counts;
    }

    private static double ClippedMean(ReadOnlySpan<float> counts, double noiseGain)
    {
        double mean = 0, limit = double.PositiveInfinity;
        for (int round = 0; round <= BinPhotons.ClipRounds; round++)
        {
            double sum = 0, kept = 0;
            foreach (float count in counts)
            {
                (sum, kept) = count <= limit ? (sum + count, kept + 1) : (sum, kept);
            }

            mean = Math.Max(sum, 0) / Math.Max(kept, 1);
            limit = mean + (3 * Math.Sqrt(mean * noiseGain)) + (1.5 * noiseGain);
        }

        return mean;
    }
}

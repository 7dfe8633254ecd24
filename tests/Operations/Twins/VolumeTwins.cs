using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in Smooth a)
    {
        int length = a.Width * a.Height * a.Size->Stride;
        new Span<float>(a.Source, length).CopyTo(new Span<float>(a.Target, length));
        for (int y = 0; y < a.Height; y++)
        {
            SweepBothWays(a, y * a.Width, 1, a.Width);
        }

        for (int x = 0; x < a.Width; x++)
        {
            SweepBothWays(a, x, a.Width, a.Height);
        }

        for (int at = 0; a.Positive != 0 && at < length; at++)
        {
            a.Target[at] = Math.Max(a.Target[at], Warp.Tiny);
        }
    }

    public static void Run(in Unmix a)
    {
        int stride = a.Size->Stride;
        double[] once = Footprint(a.Grid), twice = new double[(2 * once.Length) - 1];
        for (int pair = 0; pair < once.Length * once.Length; pair++)
        {
            twice[(pair / once.Length) + (pair % once.Length)] += once[pair / once.Length] * once[pair % once.Length];
        }

        float[] blurred = Blur(a.Volume, a.Grid, stride, twice);
        var ratios = new float[blurred.Length];
        double floor = a.Floor.At(*a.Noise);
        for (int cell = 0; cell < a.Grid.Cells; cell++)
        {
            double sum = 0;
            foreach (float value in blurred.AsSpan(cell * stride, stride))
            {
                sum += value;
            }

            for (int at = cell * stride; at < (cell + 1) * stride; at++)
            {
                ratios[at] = (float)((Math.Max(a.Signal[at], 0) + floor) / ((blurred[at] * a.Facts[cell].Mass / sum) + floor));
            }
        }

        fixed (float* ratio = ratios)
        {
            blurred = Blur(ratio, a.Grid, stride, once);
        }

        for (int at = 0; at < blurred.Length; at++)
        {
            a.Volume[at] = Math.Max(a.Volume[at] * blurred[at], Warp.Tiny);
        }
    }

    public static void Run(in Equalise a)
    {
        List<(float Bin, CellFacts Facts)> votes = [];
        for (int pixel = 0, step = a.Grid.CellsPerPixel; pixel < a.Grid.Pixels; pixel++)
        {
            int cell = (((pixel / a.Grid.Columns * step) + (step / 2)) * a.Grid.Width) + (pixel % a.Grid.Columns * step) + (step / 2);
            votes.Add((a.Slots.BinOfSlot[HighestSlot(a.Signal + (cell * a.Slots.Size->Stride), null, a.Slots.Size->Count)], a.Facts[cell]));
        }

        double height = votes.Average(vote => vote.Facts.Height), exposure = votes.Average(vote => vote.Facts.Exposure) + 1e-9;
        double noise = Math.Sqrt((votes.Average(vote => vote.Facts.Background) + 1) / a.PulseBins);
        double floor = (Equalise.FloorFraction * height) + (Equalise.FloorSigmas * noise);
        for (int slot = 0; slot < a.Slots.Size->Stride; slot++)
        {
            double heights = height, exposures = exposure;
            foreach ((float bin, CellFacts facts) in votes)
            {
                double apart = (bin - a.Slots.BinOfSlot[slot]) / Equalise.ReachBins, root = Math.Max(1 - (apart * apart), 0);
                (heights, exposures) = (heights + (root * root * facts.Height), exposures + (root * root * facts.Exposure));
            }

            double gain = (height + floor) / ((exposure * heights / exposures) + floor);
            a.Gains[slot] = slot < a.Slots.Size->Count ? (float)Math.Clamp(gain, 1 / Equalise.MostGain, Equalise.MostGain) : 0;
        }
    }

    public static void Run(in FindPeaks a)
    {
        for (int cell = 0; cell < a.Cells; cell++)
        {
            float* values = a.Volume + (cell * a.Slots.Size->Stride), bins = a.Slots.BinOfSlot;
            int count = a.Slots.Size->Count, top = HighestSlot(values, a.Gains, count);
            a.Depth[cell] = bins[top];
            if (top > 0 && top < count - 1 && bins[top + 1] - bins[top - 1] == 2)
            {
                double before = Math.Max(values[top - 1], 0), at = Math.Max(values[top], 0), after = Math.Max(values[top + 1], 0);
                double floor = (0.02 * at) + 1e-30;
                double rise = Math.Log((at + floor) / (before + floor)), fall = Math.Log((at + floor) / (after + floor));
                double vertex = Math.Clamp(0.5 * (rise - fall) / Math.Max(rise + fall, 1e-6), -1, 1);
                a.Depth[cell] += (float)(a.CentreOfMass != 0 ? (after - before) / (before + at + after + 1e-30) : vertex);
            }
        }
    }

    private static void SweepBothWays(in Smooth a, int first, int step, int cells)
    {
        int stride = a.Size->Stride, half = cells / 2;
        double sigma = a.SigmaCells.At(*a.Noise);
        double[] line = new double[cells], carryAfter = new double[cells];
        for (int index = 0, cell = first; index < cells - 1; index++, cell += step)
        {
            double edge = Math.Abs(a.Guide[cell + step] - a.Guide[cell]) / a.Contrast.At(*a.Noise);
            carryAfter[index] = Math.Exp(Math.Max(-Math.Sqrt(2) * ((1 / sigma) + edge), -18));
        }

        for (int slot = 0; cells > 1 && slot < stride; slot++)
        {
            for (int index = 0; index < cells; index++)
            {
                line[index] = a.Target[((first + (index * step)) * stride) + slot];
            }

            Sweep(0, half - 1);
            Sweep(cells - 1, half);
            double moved = (line[half] - line[half - 1]) * carryAfter[half - 1] / (1 + carryAfter[half - 1]);
            (line[half - 1], line[half]) = (line[half - 1] + moved, line[half] - moved);
            Sweep(half - 1, 0);
            Sweep(half, cells - 1);
            for (int index = 0; index < cells; index++)
            {
                a.Target[((first + (index * step)) * stride) + slot] = (float)line[index];
            }
        }

        void Sweep(int from, int to)
        {
            for (int way = Math.Sign(to - from); from != to; from += way)
            {
                line[from + way] += carryAfter[Math.Min(from, from + way)] * (line[from] - line[from + way]);
            }
        }
    }

    private static int HighestSlot(float* values, float* gains, int count)
    {
        int top = 0;
        for (int slot = 1; slot < count; slot++)
        {
            top = values[slot] * (gains is null ? 1 : gains[slot]) > values[top] * (gains is null ? 1 : gains[top]) ? slot : top;
        }

        return top;
    }

    private static double[] Footprint(CellGrid grid) =>
        [.. Enumerable.Range(0, grid.CellsPerPixel + 1).Select(tap => (tap % grid.CellsPerPixel == 0 ? 0.5 : 1) / grid.CellsPerPixel)];

    private static float[] Blur(float* volume, CellGrid grid, int stride, double[] taps)
    {
        return Along(Along(new Span<float>(volume, grid.Cells * stride), 1, 0), 0, 1);

        float[] Along(ReadOnlySpan<float> source, int dx, int dy)
        {
            var target = new float[source.Length];
            for (int cell = 0; cell < grid.Cells; cell++)
            {
                for (int tap = 0; tap < taps.Length; tap++)
                {
                    int offset = tap - (taps.Length / 2);
                    int row = Math.Clamp((cell / grid.Width) + (dy * offset), 0, grid.Height - 1);
                    int other = (row * grid.Width) + Math.Clamp((cell % grid.Width) + (dx * offset), 0, grid.Width - 1);
                    for (int slot = 0; slot < stride; slot++)
                    {
                        target[(cell * stride) + slot] += (float)taps[tap] * source[(other * stride) + slot];
                    }
                }
            }

            return target;
        }
    }
}

using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in Polish a)
    {
        const int Side = (2 * Polish.Reach) + 1;
        for (int cell = 0; cell < a.Width * a.Height; cell++)
        {
            int x = cell % a.Width, y = cell / a.Width;
            double own = a.Source[cell], sum = 0, total = Polish.OwnWeight;
            for (int near = 0; near < Side * Side / 2; near++)
            {
                int column = (near % Side) - Polish.Reach, row = (near / Side) - Polish.Reach, dx = column * a.StepCells;
                int dy = row * a.StepCells;
                if (Math.Abs(dx) <= Math.Min(x, a.Width - 1 - x) && Math.Abs(dy) <= Math.Min(y, a.Height - 1 - y))
                {
                    double first = a.Source[cell + (dy * a.Width) + dx], second = a.Source[cell - (dy * a.Width) - dx];
                    double miss = ((first + second) / 2) - own;
                    double rise = (first - own) * (second - own) < 0 ? Math.Min(Math.Abs(first - own), Math.Abs(second - own)) : 0;
                    double share = miss / (a.Tolerance.At(*a.Noise) + Math.Min(rise, a.MostRise)), root = Math.Max(1 - (share * share), 0);
                    double weight = Polish.Nearness(column, row) * root * root;
                    (sum, total) = (sum + (weight * miss), total + weight);
                }
            }

            a.Target[cell] = (float)(own + (sum / total));
        }
    }

    public static void Run(in RangeMotion a)
    {
        int width = a.Grid.Width, height = a.Grid.Height, radius = 2 * a.Grid.CellsPerPixel;
        var other = new Plane(a.Other, width, height);
        var changes = new float[a.Grid.Cells];
        for (int cell = 0; cell < changes.Length; cell++)
        {
            (double dx, double dy, _) = CoarseMotion(a.Motion, a.Grid, a.MotionStep, cell % width, cell / width);
            double x = (cell % width) + dx, y = (cell / width) + dy;
            changes[cell] = other.Contains(x, y) ? other.Nearest(x, y) - a.Depth[cell] : float.NaN;
        }

        float[] inside = [.. changes.Where(float.IsFinite)], window = new float[((2 * radius) + 1) * ((2 * radius) + 1)];
        float typical = inside.Length > 0 ? HalvedMedian(inside, 0, a.Bins, RangeMotion.TypicalHalvings) : 0;
        for (int cell = 0; cell < changes.Length; cell++)
        {
            for (int row = -radius, index = 0; row <= radius; row++)
            {
                for (int column = -radius; column <= radius; column++)
                {
                    int y = Math.Clamp((cell / width) + row, 0, height - 1), x = Math.Clamp((cell % width) + column, 0, width - 1);
                    float change = changes[(y * width) + x];
                    window[index++] = Math.Abs(change - typical) < a.Outlier ? change : typical;
                }
            }

            float old = a.Fresh != 0 ? 0 : a.Moved[cell], median = HalvedMedian(window, typical, a.Outlier, RangeMotion.LocalHalvings);
            a.Moved[cell] = Math.Clamp(old + (a.Gain * (median - old)), -a.Bins, a.Bins);
        }
    }

    public static void Run(in MeasureChange a)
    {
        double squares = 0;
        for (int cell = 0; cell < a.Cells; cell++)
        {
            double change = Math.Clamp(a.Depth[cell] - a.Previous[cell], -a.Cap, a.Cap);
            squares += change * change;
        }

        *a.Change = (float)Math.Sqrt(squares / a.Cells);
    }

    public static void Run(in Upsample a)
    {
        Plane depth = new(a.CellDepth, a.GridWidth, a.GridHeight), evidence = new(a.CellEvidence, a.GridWidth, a.GridHeight);
        var bend = new Field(a.GridWidth, a.GridHeight, (x, y) =>
            Math.Max(
                Math.Abs(depth[x - 1, y] + depth[x + 1, y] - (2 * depth[x, y])),
                Math.Abs(depth[x, y - 1] + depth[x, y + 1] - (2 * depth[x, y]))));

        for (int pixel = 0; pixel < a.Width * a.Height; pixel++)
        {
            (double x, double y) = a.GuideToCells.Apply((pixel % a.Width) + 0.5f, (pixel / a.Width) + 0.5f);
            (double bins, double confidence) = (double.NaN, 0);
            if (depth.Contains(x - 0.5, y - 0.5))
            {
                (x, y) = (Math.Clamp(x - 0.5, 0, a.GridWidth - 1), Math.Clamp(y - 0.5, 0, a.GridHeight - 1));
                (bins, confidence) = a.Nearest != 0
                    ? (depth.Nearest(x, y), evidence.Nearest(x, y))
                    : (depth.Bilinear(x, y), evidence.Bilinear(x, y));
                if (a.Nearest == 0 && bend.Bilinear(x, y) > a.EdgeBins)
                {
                    (bins, double agreeing) = PickSurface(a, x, y, a.Guide[pixel] * a.GuideGain);
                    confidence *= Math.Clamp(1 - ((1 - agreeing) / (2 * a.Doubt)), 0, 1);
                }
            }

            (a.DepthMetres[pixel], a.Confidence[pixel]) = ((float)(a.OffsetMetres + (bins * a.BinMetres)), (float)confidence);
        }
    }

    private static float HalvedMedian(float[] values, float middle, float reach, int halvings)
    {
        for (int halving = 0; halving < halvings; halving++)
        {
            int below = 0;
            foreach (float value in values)
            {
                below += value < middle ? 1 : 0;
            }

            reach /= 2;
            middle += 2 * below >= values.Length ? -reach : reach;
        }

        return middle;
    }

    /// <summary>Of the cells out to <paramref name="reach"/> pixels. With 0, the cell's own.</summary>
    private static (double Bins, double AgreeingShare) PickSurface(in Upsample a, double x, double y, double grey)
    {
        var cells = new List<(double Depth, double Weight)>();
        double total = 0;
        for (int row = (int)Math.Max(Math.Ceiling(y - a.RadiusCells), 0); row <= Math.Min(y + a.RadiusCells, a.GridHeight - 1); row++)
        {
            int firstColumn = (int)Math.Max(Math.Ceiling(x - a.RadiusCells), 0);
            for (int column = firstColumn; column <= Math.Min(x + a.RadiusCells, a.GridWidth - 1); column++)
            {
                int cell = (row * a.GridWidth) + column;
                double alike = Math.Pow(Math.Max(1 - (Math.Abs(grey - a.CellGuide[cell]) / (8 * a.Contrast)), 0), 8) + 1e-4;
                cells.Add((a.CellDepth[cell], alike * Bell((x - column) / a.RadiusCells) * Bell((y - row) / a.RadiusCells)));
                total += cells[^1].Weight;
            }
        }

        cells.Sort();
        int median = 0;
        for (double below = cells[0].Weight; below < total / 2; below += cells[median].Weight)
        {
            median++;
        }

        double sum = 0, near = 0, agreeing = 0;
        foreach ((double depth, double weight) in cells)
        {
            double levelsApart = Math.Abs(Math.Floor(2 * depth) - Math.Floor(2 * cells[median].Depth));
            (sum, near) = levelsApart <= Upsample.MeanLevels ? (sum + (weight * depth), near + weight) : (sum, near);
            agreeing += levelsApart <= Upsample.AgreeLevels ? weight : 0;
        }

        return (sum / near, agreeing / total);

        static double Bell(double offset) => (1 - (offset * offset)) * (1 - (offset * offset));
    }
}

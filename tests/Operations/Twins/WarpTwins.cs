using System.Numerics;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in Warp a)
    {
        SlotCount size = *a.Slots.Size;
        ParallaxBand[] bands = a.Parallax.Bands is null
            ? [new() { EndBin = a.Slots.Bins }]
            : new Span<ParallaxBand>(a.Parallax.Bands, a.Parallax.BandCount).ToArray();
        for (int cell = 0; cell < a.Grid.Cells; cell++)
        {
            double[] photons = new double[size.Count], filtered = new double[size.Stride];
            var facts = default(CellFacts);
            foreach (ParallaxBand band in bands)
            {
                GatherBand(a, band, cell % a.Grid.Width, cell / a.Grid.Width, photons, ref facts);
            }

            for (int slot = 0; slot < size.Count; slot++)
            {
                for (int other = Math.Max(slot - a.TapRadius, 0); other <= Math.Min(slot + a.TapRadius, size.Count - 1); other++)
                {
                    filtered[slot] += a.Taps[other - slot + a.TapRadius] * photons[other];
                }
            }

            double positive = filtered.Sum(value => Math.Max(value, 0));
            double scale = a.Normalise != 0 ? positive + 1 + Math.Sqrt(facts.Background) : 1;
            a.Facts[cell] = facts with
            {
                Height = (float)Math.Max(filtered.Max(), 0),
                Scale = (float)scale,
                Mass = (float)(positive / scale),
            };
            for (int slot = 0; slot < size.Stride; slot++)
            {
                a.Signal[((long)cell * size.Stride) + slot] = (float)((filtered[slot] / scale) + Warp.Tiny);
            }
        }
    }

    public static void Run(in MeasureNoise a)
    {
        double background = 0, height = 0;
        for (int cell = 0; cell < a.Cells; cell++)
        {
            background += a.Facts[cell].Background / (double)a.Cells;
            height += a.Facts[cell].Height / (double)a.Cells;
        }

        *a.Noise = (float)Math.Min(Math.Sqrt(background + (0.3 * height) + 0.3) / height, 100);
    }

    /// <summary>Fills in the band's slots, and raises the facts to the band's.</summary>
    private static void GatherBand(in Warp a, ParallaxBand band, int x, int y, double[] photons, ref CellFacts facts)
    {
        var taken = new Taken(a.Slots.Bins);
        (double seenX, double seenY) = a.Parallax.Bands is null ? (x, y) : SeenByArray(a.Parallax, band, x, y);
        int cells = a.Grid.CellsPerPixel;
        foreach (SliceUse use in new Span<SliceUse>(a.Uses, a.UseCount))
        {
            (double dx, double dy, double logTrust) = use.Motion is null ? (0, 0, 0) : CoarseMotion(use.Motion, a.Grid, a.MotionStep, x, y);
            double movedX = seenX + (use.Share * dx) - (a.Array.Left * cells), movedY = seenY + (use.Share * dy) - (a.Array.Top * cells);
            double trust = Math.Exp(a.TrustPower * Math.Abs(use.Share) * logTrust);
            for (int corner = 0; corner < 4; corner++)
            {
                int column = (int)Math.Floor(movedX) + (corner % 2), row = (int)Math.Floor(movedY) + (corner / 2);
                if (column >= 0 && column < a.Array.Columns * cells && row >= 0 && row < a.Array.Rows * cells)
                {
                    double weight = use.Weight * trust * (1 - Math.Abs(movedX - column)) * (1 - Math.Abs(movedY - row));
                    TakePixel(a, band, use, column / cells, row / cells, weight, taken);
                }
            }
        }

        for (int bin = band.FirstBin; bin < band.EndBin; bin++)
        {
            if (a.Slots.SlotOfBin[bin] >= 0)
            {
                double returns = taken.Fixed[bin], left = taken.Photons[bin] - returns;
                double noise = Math.Sqrt(returns + taken.Background + 1) - Math.Sqrt(taken.Background + 1);
                double doubt = (Warp.FixedDrift * returns) + (Warp.FixedSigmas * noise);
                photons[a.Slots.SlotOfBin[bin]] = Math.Sign(left) * Math.Max(Math.Abs(left) - doubt, 0);
                facts.Exposure = Math.Max(facts.Exposure, (float)taken.Exposure);
                facts.Background = Math.Max(facts.Background, (float)taken.Background);
                facts.Haze = Math.Max(facts.Haze, (float)taken.Haze);
            }
        }
    }

    private static (double X, double Y) SeenByArray(in Parallax parallax, ParallaxBand band, int x, int y)
    {
        (float rayX, float rayY) = parallax.CellsToRays.Apply(x + 0.5f, y + 0.5f);
        Vector3 point = Vector3.Normalize(new(rayX, rayY, 1)) / band.InverseRange;
        Vector3 fromArray = point - new Vector3(parallax.X, parallax.Y, parallax.Z);
        float ahead = Math.Max(fromArray.Z, 0.1f * point.Z);
        (float seenX, float seenY) = parallax.RaysToCells.Apply(fromArray.X / ahead, fromArray.Y / ahead);
        return (seenX - 0.5, seenY - 0.5);
    }

    private static void TakePixel(in Warp a, ParallaxBand band, SliceUse use, int column, int row, double weight, Taken taken)
    {
        int pixel = (row * a.Array.Columns) + column, bins = a.Slots.Bins;
        PixelFacts facts = use.Facts[pixel];
        weight *= use.PixelWeights[pixel];
        double exposure = weight * use.Exposures[(pixel * use.Slices) + use.Slice];
        double shift = Math.Clamp(facts.LateBins + band.LateBins + MovedBins(a, band, use, column, row), -bins, bins);
        taken.Exposure += exposure;
        taken.Background += exposure * facts.Background;
        taken.Haze += exposure * facts.Haze;
        for (int bin = 0; bin < bins; bin++)
        {
            bool live = bin + shift >= facts.FirstLiveBin - 0.5 && bin + shift <= facts.EndLiveBin - 0.5;
            double slope = (a.HazeShape[Math.Min(bin + 1, bins - 1)] - a.HazeShape[Math.Max(bin - 1, 0)]) / 2;
            double level = live ? facts.Background + (facts.Haze * a.HazeShape[bin]) : 0;
            taken.Photons[bin] -= exposure * (level + (facts.Haze * shift * slope));
        }

        int* starts = use.Starts + (pixel * (use.Slices + 1)) + use.Slice;
        foreach (PhotonEvent photons in new Span<PhotonEvent>(use.Events + starts[0], starts[1] - starts[0]))
        {
            Split(taken.Photons, photons.Bin - shift, weight * photons.Photons);
        }

        for (int index = 0; index < a.Fixed.Bins; index++)
        {
            Split(taken.Fixed, a.Fixed.FirstBin + index - shift, exposure * a.Fixed.Photons[(pixel * a.Fixed.Bins) + index]);
        }

        static void Split(double[] sums, double place, double photons)
        {
            for (int bin = Math.Max((int)Math.Floor(place), 0); bin < Math.Min(place + 1, sums.Length); bin++)
            {
                sums[bin] += (1 - Math.Abs(place - bin)) * photons;
            }
        }
    }

    private static double MovedBins(in Warp a, ParallaxBand band, SliceUse use, int column, int row)
    {
        CellGrid grid = a.Grid with { CellsPerPixel = a.Grid.CellsPerPixel * a.MotionStep };
        double x = column + a.Array.Left + 0.5 - band.AcrossPixels, y = row + a.Array.Top + 0.5 - band.DownPixels;
        if (use.Motion is not null)
        {
            double pixelsPerCell = use.Share / grid.CellsPerPixel;
            double dx = Holding(use.Motion, grid, x, y), dy = Holding(use.Motion + grid.Cells, grid, x, y);
            (x, y) = (x - (pixelsPerCell * dx), y - (pixelsPerCell * dy));
        }

        return use.RangeMotion is null ? 0 : use.Share * Holding(use.RangeMotion, grid with { CellsPerPixel = a.RangeCellsPerPixel }, x, y);

        static float Holding(float* values, CellGrid grid, double x, double y) =>
            new Plane(values, grid.Width, grid.Height).Nearest((x * grid.CellsPerPixel) - 0.5, (y * grid.CellsPerPixel) - 0.5);
    }

    /// <summary>A cell's motion, from a field that is <paramref name="step"/> times as fine.</summary>
    private static (double Dx, double Dy, double LogTrust) CoarseMotion(float* motion, CellGrid grid, int step, int x, int y)
    {
        var field = new Plane(motion, grid.Width * step, grid.Height * step);
        (x, y) = ((x * step) + (step / 2), (y * step) + (step / 2));
        return (field[x, y] / step, field.Next[x, y] / step, field.Next.Next[x, y]);
    }

    /// <summary>
    /// What a cell has taken from its pixels, by bin. The photons are less their background, but not less the fixed returns.
    /// </summary>
    private sealed class Taken(int bins)
    {
        public double[] Photons { get; } = new double[bins];

        public double[] Fixed { get; } = new double[bins];

        public double Exposure { get; set; }

        public double Background { get; set; }

        public double Haze { get; set; }
    }
}

using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Tests.Operations;

internal sealed unsafe partial class Cases
{
    public Warp Warp()
    {
        // A float places a path within 1e-5 of a cell, or of a bin, and a cell takes up to 80 photons there.
        var tolerance = new Tolerance(5e-4, 5e-5);
        (SlotTable slots, SlotCount size) = Slots();
        int step = Pick(1, 2, 4), radius = Pick(2, 0, 19);
        bool displaced = Pick(false, true, true), hazy = Pick(false, true), calibrated = Pick(false, false, true, true);
        ArrayPlace array = ArrayPlace(displaced);
        CellGrid rangeGrid = grid with { CellsPerPixel = Pick(Math.Max(1, grid.CellsPerPixel / 2), 1, grid.CellsPerPixel) };
        SliceUse[] uses = Uses(grid with { CellsPerPixel = step * grid.CellsPerPixel }, slices =>
        {
            SliceUse use = WithPhotons(array.Rows * array.Columns, slices, hazy, calibrated);
            return use with { RangeMotion = Pick(true, true, false) ? Noise(rangeGrid.Cells, -6, Pick(6, bins)) : null };
        });
        return new()
        {
            Uses = space.Input<SliceUse>(uses),
            Slots = slots,
            HazeShape = HazeShape(hazy),
            Fixed = FixedReturns(array.Rows * array.Columns, calibrated),
            Parallax = displaced ? Parallax() : default,
            Taps = Noise((2 * radius) + 1, 0, 2f / (radius + 1)),
            Signal = space.Output("Signal", grid.Cells * size.Stride, tolerance),
            Facts = (CellFacts*)space.Output("Facts", grid.Cells * sizeof(CellFacts) / sizeof(float), tolerance),
            Grid = grid,
            Array = array,
            MotionStep = step,
            RangeCellsPerPixel = rangeGrid.CellsPerPixel,
            UseCount = uses.Length,
            TapRadius = radius,
            Normalise = Pick(1, 0),
            TrustPower = Pick(2, 0, 30),
        };
    }

    public MeasureNoise MeasureNoise() => new()
    {
        Facts = CellFacts(grid.Cells, height: Pick(5, 0, 1e5f)),
        Noise = space.Output("Noise", 1, Tolerance.Rounding),
        Cells = grid.Cells,
    };

    public WeighEvidence WeighEvidence()
    {
        (SlotTable slots, SlotCount size) = Slots();
        bool hazy = Pick(false, true);
        ArrayPlace array = ArrayPlace(Pick(false, true, true));
        CellFacts[] facts = space.Read(CellFacts(grid.Cells), grid.Cells);
        return new()
        {
            Signal = space.Input<float>(Volume(grid.Cells, size, lowest: -0.02f)),
            Facts = space.Input<CellFacts>([.. facts.Select(own => own with { Haze = hazy ? Uniform(0, own.Background) : 0 })]),
            Depth = Noise(grid.Cells, -0.5f, bins - 0.5f),
            Guide = Guide(grid.Width, grid.Height),
            Slots = slots,
            Noise = NoiseLevel(),
            HazeShape = HazeShape(hazy),
            Fixed = FixedReturns(array.Rows * array.Columns, Pick(false, true, true, true)),

            // The deviance of a weak signal is a small difference of two large terms.
            Evidence = space.Output("Evidence", grid.Cells, new(2e-4)),
            Grid = grid,
            Array = array,
            ReachPixels = new(0.6f, 2.1f),
            Contrast = new(0.05f, 0.03f),
            PileUp = new() { PulsesPerFrame = Pick(0, 1, 3), BinsBefore = Pick(0, 40), PeriodBins = Pick(float.MaxValue, 45.5f) },
            PulseBins = 2.6f,
            Threshold = Pick(4, 0.7f),
            BackgroundDoubt = Pick(0, 0.01f),
        };
    }

    /// <summary>The whole grid, or what is left inside a margin at its left and its bottom.</summary>
    private ArrayPlace ArrayPlace(bool margins)
    {
        (int rows, int columns) = margins ? (grid.Rows / 4, grid.Columns / 4) : (0, 0);
        return new(grid.Rows - rows, grid.Columns - columns, columns, rows / 2);
    }

    private float* HazeShape(bool hazy) => space.Input<float>(Fill(bins, bin => hazy ? MathF.Cos(0.3f * bin) : 0));

    /// <summary>Bands of up to 12 bins, which leave out the nearest, for a view 50 degrees wide and a little turned.</summary>
    private Parallax Parallax()
    {
        List<ParallaxBand> bands = [];
        for (int first = bins / 10, end; first < bins; first = end)
        {
            end = Math.Min(first + random.Next(1, 13), bins);
            bands.Add(new()
            {
                FirstBin = first,
                EndBin = end,
                InverseRange = 1 / (0.5f + (0.05f * first)),
                LateBins = Uniform(-0.4f, 0),
                AcrossPixels = Uniform(-2, 0),
                DownPixels = Uniform(0, 1),
            });
        }

        const float Turn = 0.02f;
        return new()
        {
            Bands = space.Input<ParallaxBand>([.. bands]),
            BandCount = bands.Count,
            X = 0.11f,
            Y = -0.03f,
            Z = 0.02f,
            CellsToRays = new(1f / grid.Width, Turn / grid.Height, -0.5f, 0, 1f / grid.Height, -0.5f, 0, 0),
            RaysToCells = new(grid.Width, -Turn * grid.Width, (1 - Turn) * grid.Width / 2, 0, grid.Height, grid.Height / 2f, 0, 0),
        };
    }

    /// <summary>The slices of the periods before and after a map. Each period has its own motion, or none.</summary>
    private SliceUse[] Uses(CellGrid motionGrid, Func<int, SliceUse> period)
    {
        int[] slicesOfPeriods = Pick<int[]>([8, 8], [1], [2, 3], [], [3, 1]);
        return [.. slicesOfPeriods.SelectMany(slices =>
        {
            float* motion = Pick(true, true, true, false) ? Motion(motionGrid.Width, motionGrid.Height) : null;
            SliceUse shared = period(slices) with { Slices = slices, Motion = motion };
            return Fill(slices, slice => shared with { Slice = slice, Share = Uniform(-0.5f, 1), Weight = Uniform(0.2f, 1) });
        })];
    }

    private SliceUse WithPhotons(int pixels, int slices, bool hazy, bool late)
    {
        List<PhotonEvent> events = [];
        List<int> starts = [];
        PixelFacts[] facts = PixelFacts(pixels);
        foreach (ref PixelFacts own in facts.AsSpan())
        {
            starts.Add(events.Count);
            for (int slice = 0; slice < slices; slice++)
            {
                events.AddRange(Fill(random.Next(9), _ => new PhotonEvent(random.Next(bins), Uniform(0, 5))));
                starts.Add(events.Count);
            }

            own.Photons = events.Skip(starts[^(slices + 1)]).Sum(entry => entry.Photons);
            (own.Haze, own.LateBins) = (hazy ? Uniform(0, own.Background) : 0, late ? Uniform(-0.5f, 0.5f) : 0);
        }

        return new SliceUse
        {
            Events = space.Input<PhotonEvent>([.. events]),
            Starts = space.Input<int>([.. starts]),
            Exposures = Noise(pixels * slices, 0, 20),
            Facts = space.Input<PixelFacts>(facts),
            PixelWeights = PixelWeights(pixels),
        };
    }
}

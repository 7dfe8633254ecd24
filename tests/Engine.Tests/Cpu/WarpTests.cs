using System.Numerics;
using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Tests.Operations;

namespace SpadFast.Engine.Tests.Cpu;

/// <summary>The trilinear warp, on one return whose motion is known.</summary>
public unsafe class WarpTests
{
    private const int Rows = 7, Columns = 9, Bins = 32, Row = 3, Column = 4, Bin = 15;
    private const float Photons = 64;

    [Theory]
    [InlineData(512)]
    [InlineData(256)]
    [InlineData(128)]
    public void A_sub_pixel_shift_splits_the_counts_between_eight_neighbours(int vectorBits)
    {
        // The surface had moved by (1.25, -0.5, 2.75) when it was seen, so at the map's time it lay that far back.
        (int X, int Y, int Bin, float Photons)[] expected =
        [
            (2, 3, 12, 6), (2, 3, 13, 2), (3, 3, 12, 18), (3, 3, 13, 6),
            (2, 4, 12, 6), (2, 4, 13, 2), (3, 4, 12, 18), (3, 4, 13, 6),
        ];
        Assert.Equal(expected, Warped(cellsPerPixel: 1, new Vector3(2.5f, -1, 5.5f), share: 0.5f, vectorBits));
    }

    [Fact]
    public void Any_shift_conserves_the_counts_and_moves_their_centre_by_that_much() => Assert.All(Enumerable.Range(0, 200), seed =>
    {
        var random = new Random(seed);
        float Within(float limit) => float.Lerp(-limit, limit, random.NextSingle());
        int cellsPerPixel = 1 << random.Next(4);
        (float xPixels, float yPixels, float bins, float share) = (Within(2), Within(2), Within(12), Within(1));
        var motion = new Vector3(xPixels * cellsPerPixel, yPixels * cellsPerPixel, bins);
        var counts = Warped(cellsPerPixel, motion, share, vectorBits: 128 << random.Next(3));

        // Each cell holds a whole pixel's histogram.
        double total = counts.Sum(cell => (double)cell.Photons);
        Assert.Equal(Photons, total / (cellsPerPixel * cellsPerPixel), 1e-3);
        Assert.Equal(Column + 0.5 - (share * xPixels), counts.Sum(cell => (cell.X + 0.5) * cell.Photons) / total / cellsPerPixel, 1e-4);
        Assert.Equal(Row + 0.5 - (share * yPixels), counts.Sum(cell => (cell.Y + 0.5) * cell.Photons) / total / cellsPerPixel, 1e-4);
        Assert.Equal(Bin - (share * bins), counts.Sum(cell => (double)cell.Bin * cell.Photons) / total, 1e-4);
    });

    [Theory]
    [InlineData(4.5f, 0, 0, 0.5f)]
    [InlineData(0, -3.25f, 0, 0.75f)]
    [InlineData(0, 0, 15.75f, 0.25f)]
    [InlineData(0, 0, -17, 0)]
    public void Counts_that_leave_the_volume_do_not_pile_up_at_its_border(float x, float y, float bins, float fractionLeft) =>
        Assert.Equal(fractionLeft * Photons, Warped(cellsPerPixel: 1, new(x, y, bins), share: 1, vectorBits: 0).Sum(cell => cell.Photons));

    /// <summary>The filled places of the warped volume. Motion is in cells, cells and bins.</summary>
    private static (int X, int Y, int Bin, float Photons)[] Warped(int cellsPerPixel, Vector3 motion, float share, int vectorBits)
    {
        using IBackend backend = CpuBackend.Create(threads: 1, vectorBits: vectorBits);
        var space = new Workspace(backend);
        var grid = new CellGrid(Rows, Columns, cellsPerPixel);
        float[] Constant(int count, float value) => [.. Enumerable.Repeat(value, count)];
        var slots = new SlotTable
        {
            Size = space.Writable<SlotCount>(1),
            SlotOfBin = space.Writable<int>(Bins),
            BinOfSlot = space.Writable<float>(Bins),
            Bins = Bins,
        };
        SliceUse* use = space.Input(new SliceUse
        {
            Events = space.Input(new PhotonEvent(Bin, Photons)),
            Starts = space.Input<int>([.. Enumerable.Range(0, 2 * grid.Pixels).Select(at => at > 2 * ((Row * Columns) + Column) ? 1 : 0)]),
            Exposures = space.Input<float>(Constant(grid.Pixels, 1)),
            Facts = space.Input<PixelFacts>(new PixelFacts[grid.Pixels]),
            PixelWeights = space.Input<float>(Constant(grid.Pixels, 1)),
            Motion = space.Input<float>([.. Constant(grid.Cells, motion.X), .. Constant(grid.Cells, motion.Y), .. Constant(grid.Cells, 0)]),
            RangeMotion = space.Input<float>(Constant(grid.Pixels, motion.Z)),
            Slices = 1,
            Share = share,
            Weight = 1,
        });
        float* hazeShape = space.Writable<float>(Bins), signal = space.Writable<float>(grid.Cells * Bins);

        backend.Run(new SelectBins { Slots = slots, HazeShape = hazeShape });
        backend.Run(new Warp
        {
            Uses = use,
            UseCount = 1,
            Slots = slots,
            HazeShape = hazeShape,
            Taps = space.Input(1f),
            Signal = signal,
            Facts = space.Writable<CellFacts>(grid.Cells),
            Grid = grid,
            Array = new(Rows, Columns, 0, 0),
            MotionStep = 1,
            RangeCellsPerPixel = 1,
        });
        return
        [
            .. space.Read(signal, grid.Cells * Bins).Index().Where(at => at.Item != Warp.Tiny)
                .Select(at => (at.Index / Bins % grid.Width, at.Index / Bins / grid.Width, at.Index % Bins, at.Item)),
        ];
    }
}

using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Tests.Operations;

internal sealed unsafe partial class Cases
{
    private CellGrid UnmixedGrid => grid with { CellsPerPixel = Math.Max(2, grid.CellsPerPixel) };

    public Smooth Smooth()
    {
        (SlotTable slots, SlotCount size) = Slots();
        float[] volume = Volume(grid.Cells, size, lowest: -0.05f);
        bool inPlace = Pick(false, true);
        float* source = inPlace ? space.InAndOut("Target", volume, Tolerance.Rounding) : space.Input<float>(volume);
        return new()
        {
            Source = source,
            Target = inPlace ? source : space.Output("Target", volume.Length, Tolerance.Rounding),
            Guide = Guide(grid.Width, grid.Height),
            Size = slots.Size,
            Noise = NoiseLevel(),
            Width = grid.Width,
            Height = grid.Height,
            SigmaCells = new(Pick(1.8f, 0.9f, 60), 5),
            Contrast = new(Pick(0.05f, 0.002f), 0.03f),
            Positive = Pick(0, 1),
        };
    }

    public Unmix Unmix()
    {
        (SlotTable slots, SlotCount size) = Slots();
        int cells = UnmixedGrid.Cells;
        return new()
        {
            Volume = space.InAndOut("Volume", Volume(cells, size, lowest: 1e-6f), Tolerance.Rounding with { Absolute = 0 }),
            Signal = space.Input<float>(Volume(cells, size, lowest: -0.05f)),
            Facts = CellFacts(cells),
            Size = slots.Size,
            Noise = NoiseLevel(),
            Grid = UnmixedGrid,
            Floor = new(0.003f, 0.02f),
            MostStride = Padded(bins),
        };
    }

    public Equalise Equalise()
    {
        (SlotTable slots, SlotCount size) = Slots();
        return new()
        {
            Signal = space.Input<float>(Volume(grid.Cells, size, lowest: -0.05f)),
            Facts = CellFacts(grid.Cells, height: Pick(500, 5, 0)),
            Slots = slots,
            Gains = space.Output("Gains", size.Stride, Tolerance.Rounding),
            Grid = grid,
            PulseBins = 2.6f,
        };
    }

    public FindPeaks FindPeaks()
    {
        // A few levels make equal peaks. Below 0, the padding is higher than every slot.
        (SlotTable slots, SlotCount size) = Slots();
        Func<float, float> shape = Pick<Func<float, float>>(value => value, value => MathF.Round(4 * value), value => value - 2);
        float[] volume = Volume(grid.Cells, size, lowest: -0.05f);
        return new()
        {
            Volume = space.Input<float>(Fill(volume.Length, at => at % size.Stride < size.Count ? shape(volume[at]) : volume[at])),
            Gains = Pick(true, false) ? Noise(size.Stride, 0.8f, 1.25f) : null,
            Slots = slots,

            // Where a gain picks the flank of a peak, the parabola may be nearly a line.
            Depth = space.Output("Depth", grid.Cells, new(1e-4, Flipped: 0.001)),
            Cells = grid.Cells,
            CentreOfMass = Pick(0, 1),
        };
    }
}

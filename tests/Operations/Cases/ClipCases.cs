using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal sealed unsafe partial class Cases
{
    public BlendModel BlendModel()
    {
        (SlotTable slots, SlotCount size) = Slots();
        int radius = Pick(3, 0, 21), cells = grid.Cells;
        CellFacts[] before = space.Read(CellFacts(cells), cells);
        static float[] Fields(CellFacts cell) => [cell.Exposure, cell.Background, cell.Height, cell.Scale, cell.Mass, cell.Haze];
        float[] fields = [.. before.SelectMany(Fields)];
        return new()
        {
            Signal = space.InAndOut("Signal", Volume(cells, size, lowest: -0.05f), Tolerance.Rounding),
            Facts = (CellFacts*)space.InAndOut("Facts", fields, Tolerance.Rounding),
            Depth = Noise(cells, -1.5f, bins + 0.5f),
            Guide = Noise(cells, -0.1f, 1),
            Taps = Noise((2 * radius) + 1, 0, 1f / (radius + 1)),
            Slots = slots,
            Grid = grid,
            TapRadius = radius,
            Mu = Pick(1, 0.3f, 0, 50),
        };
    }
}

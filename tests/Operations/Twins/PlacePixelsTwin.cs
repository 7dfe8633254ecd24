using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in PlacePixels a)
    {
        var grid = new Plane(a.CellDepth, a.GridWidth, a.GridHeight);
        for (int pixel = 0; pixel < a.Guide.Width * a.Guide.Height; pixel++)
        {
            (double x, double y) = a.GuideToCells.Apply((pixel % a.Guide.Width) + 0.5f, (pixel / a.Guide.Width) + 0.5f);
            (double bins, double chance) = (double.NaN, 0);
            if (grid.Contains(x - 0.5, y - 0.5))
            {
                (x, y) = (Math.Clamp(x - 0.5, 0, a.GridWidth - 1), Math.Clamp(y - 0.5, 0, a.GridHeight - 1));
                PlacePixels operation = a;
                (bins, chance) = Place([.. Enumerable.Range(0, 4).Select(corner => Voter(operation, pixel, x, y, corner))]);
            }

            a.DepthMetres[pixel] = (float)(a.OffsetMetres + (bins * a.BinMetres));
            a.Confidence[pixel] = (float)(chance / (chance + (a.Odds * (1 - chance))));
        }
    }

    private static (double Bins, double Chance) Place(VotingCell[] cells)
    {
        if (cells.Max(cell => cell.Depth) - cells.Min(cell => cell.Depth) < PlacePixels.FlatBins)
        {
            return (cells.Sum(cell => cell.Weight * cell.Depth), cells.Sum(cell => cell.Weight * cell.Chance));
        }

        VotingCell winner = cells.MaxBy(cell => cell.LogVote);
        return (
            cells.Sum(cell => Weight(cell) * cell.Depth) / cells.Sum(Weight),
            cells.Sum(cell => Vote(cell) * Belonging(cell) * cell.Chance) / cells.Sum(Vote));

        double Belonging(VotingCell cell) => 1 / (1 + Math.Pow((cell.Depth - winner.Depth) / winner.ToleranceBins, 4));
        double Weight(VotingCell cell) => Belonging(cell) * (cell.Weight + PlacePixels.LeastWeight);
        double Vote(VotingCell cell) => Math.Exp(cell.LogVote - winner.LogVote);
    }

    /// <summary>One of the four cells around (x, y), counted row by row.</summary>
    private static VotingCell Voter(PlacePixels a, int pixel, double x, double y, int corner)
    {
        int column = (int)x + (corner % 2), row = (int)y + (corner / 2), cells = a.GridWidth * a.GridHeight, shift = a.EvidenceShift;
        double weight = (1 - Math.Abs(x - column)) * (1 - Math.Abs(y - row));
        (column, row) = (Math.Min(column, a.GridWidth - 1), Math.Min(row, a.GridHeight - 1));
        int cell = (row * a.GridWidth) + column;
        float* hints = a.Hints + cell, tones = a.Tones + cell;

        double evidence = a.Evidence[((row >> shift) * (a.GridWidth >> shift)) + (column >> shift)];
        double chance = Math.Min(1 / (1 + Math.Exp(-Hint(PlacePixels.Trust))), a.Odds * evidence / (1 - evidence + (a.Odds * evidence)));
        var own = a.Curve.Tones(Stored(a.Guide, pixel, 0), Stored(a.Guide, pixel, 1), Stored(a.Guide, pixel, 2));
        double distance = Math.Abs(own.Light - Colour(0)) + Math.Abs(own.Redness - Colour(1)) + Math.Abs(own.Blueness - Colour(2));
        double keenness = PlacePixels.UsualKeenness * Factor(PlacePixels.Keenness);
        double logVote = Math.Log(weight + PlacePixels.Reach) + Hint(PlacePixels.Bias) - (keenness * distance);
        return new(weight, a.CellDepth[cell], chance, logVote, PlacePixels.UsualTolerance * Factor(PlacePixels.Tolerance));

        double Hint(int plane) => hints[plane * cells];
        double Factor(int plane) => Math.Exp(Math.Clamp(Hint(plane), -PlacePixels.LogLimit, PlacePixels.LogLimit));
        double Colour(int tone) => tones[tone * cells] + (PlacePixels.ColourStep * Hint(PlacePixels.Colour + tone));
    }

    private readonly record struct VotingCell(double Weight, double Depth, double Chance, double LogVote, double ToleranceBins);
}

using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in WeighEvidence a)
    {
        int reach = Math.Clamp((int)Math.Ceiling(a.ReachPixels.At(*a.Noise)), 1, 4);
        for (int cell = 0; cell < a.Grid.Cells; cell++)
        {
            int bin = Math.Clamp((int)Math.Floor(a.Depth[cell] + 0.5), 0, a.Slots.Bins - 1), slot = a.Slots.SlotOfBin[bin];
            CellFacts own = a.Facts[cell];
            double pulses = own.Exposure * a.PileUp.PulsesPerFrame, binsBefore = bin + a.PileUp.BinsBefore;
            binsBefore -= binsBefore >= a.PileUp.PeriodBins ? a.PileUp.PeriodBins : 0;
            double variance = pulses > 0 ? Math.Exp(Math.Min(binsBefore * own.Background / pulses, 6)) : 1;
            double sure = 3 * a.Threshold, deviance = slot < 0 ? 0 : Deviance(a, cell, bin, 0) / variance;
            if (slot >= 0 && deviance < sure)
            {
                deviance = Math.Max(deviance, Deviance(a, cell, bin, reach) / variance);
            }

            deviance = Math.Min(deviance, sure);
            a.Evidence[cell] = (float)(deviance * deviance / ((deviance * deviance) + (a.Threshold * a.Threshold)) / 0.9);
        }
    }

    private static double Deviance(in WeighEvidence a, int cell, int bin, int reach)
    {
        int ownX = cell % a.Grid.Width, ownY = cell / a.Grid.Width, step = a.Grid.CellsPerPixel, fixedIndex = bin - a.Fixed.FirstBin;
        int column = Math.Clamp((ownX / step) - a.Array.Left, 0, a.Array.Columns - 1);
        int pixel = (Math.Clamp((ownY / step) - a.Array.Top, 0, a.Array.Rows - 1) * a.Array.Columns) + column;
        double fixedPhotons = fixedIndex >= 0 && fixedIndex < a.Fixed.Bins ? a.Fixed.Photons[(pixel * a.Fixed.Bins) + fixedIndex] : 0;
        double signal = 0, background = 0, returned = 0, weights = 0, squares = 0;
        for (int near = 0, side = (2 * reach) + 1; near < side * side; near++)
        {
            int x = ownX + (((near % side) - reach) * step), y = ownY + (((near / side) - reach) * step), other = (y * a.Grid.Width) + x;
            if (x >= 0 && x < a.Grid.Width && y >= 0 && y < a.Grid.Height)
            {
                CellFacts facts = a.Facts[other];
                double difference = (a.Guide[other] - a.Guide[cell]) / a.Contrast.At(*a.Noise);
                double weight = 1 / (1 + (difference * difference));
                double doubt = (WeighEvidence.HazeDoubt * facts.Haze * (1 + a.HazeShape[bin])) + (a.BackgroundDoubt * facts.Background);
                float counted = a.Signal[(other * a.Slots.Size->Stride) + a.Slots.SlotOfBin[bin]] * facts.Scale;
                signal += weight * (counted - doubt) * a.PulseBins;
                background += weight * (facts.Background + (facts.Haze * a.HazeShape[bin])) * a.PulseBins;
                returned += weight * facts.Exposure * fixedPhotons * a.PulseBins;
                (weights, squares) = (weights + weight, squares + (weight * weight));
            }
        }

        double expected = Math.Max(background, 0) + returned + 0.05, seen = expected + signal;
        return signal > 0 ? ((seen * Math.Log(seen / expected)) - signal) * weights / squares : 0;
    }
}

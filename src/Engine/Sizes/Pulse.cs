namespace SpadFast.Engine.Sizes;

/// <summary>The matched filter for a sensor's pulse.</summary>
internal static class Pulse
{
    private const int LongestRadius = 24;

    /// <summary>A narrower filter would not reach the neighbouring bins, which place a peak between two.</summary>
    private const double LeastSigmaBins = 0.5;

    /// <summary>In sensor bins. For a measured shape it comes from the width at half height.</summary>
    public static double SigmaBins(SensorDescription sensor)
    {
        if (sensor.PulseShape.IsEmpty)
        {
            return sensor.PulseSigmaMetres / sensor.BinWidthMetres;
        }

        float[] shape = AboveFloor(sensor);
        float half = shape.Max() / 2;
        return shape.Count(value => value >= half) / 2.355;
    }

    /// <summary>Taps in working bins that sum to 1, centred on the pulse's top, and widened to at least that sigma.</summary>
    public static float[] Taps(SensorDescription sensor, int merged, double leastSigmaBins)
    {
        double sigma = SigmaBins(sensor) / merged, wanted = Math.Max(Math.Max(leastSigmaBins, LeastSigmaBins), sigma);
        bool measured = !sensor.PulseShape.IsEmpty;
        float[] shape = measured ? AboveFloor(sensor) : [1];

        // The least blur also shares a sensor bin between the two working bins around it.
        double blur = measured ? Math.Max(Math.Sqrt((wanted * wanted) - (sigma * sigma)), merged > 1 ? 0.45 : 0.1) : wanted;
        int top = Array.IndexOf(shape, shape.Max());
        var taps = new double[(2 * LongestRadius) + 1];
        for (int tap = 0; tap < taps.Length; tap++)
        {
            for (int bin = 0; bin < shape.Length; bin++)
            {
                double apart = (tap - LongestRadius - ((double)(bin - top) / merged)) / blur;
                taps[tap] += Math.Abs(apart) < 6 ? shape[bin] * Math.Exp(-0.5 * apart * apart) : 0;
            }
        }

        int cut = 0;
        double faint = 0.01 * taps[LongestRadius], sum = 0;
        while (cut < LongestRadius - 1 && taps[cut] < faint && taps[^(cut + 1)] < faint)
        {
            cut++;
        }

        var kept = new float[taps.Length - (2 * cut)];
        for (int tap = 0; tap < kept.Length; tap++)
        {
            sum += taps[cut + tap];
        }

        for (int tap = 0; tap < kept.Length; tap++)
        {
            kept[tap] = (float)(taps[cut + tap] / sum);
        }

        return kept;
    }

    /// <summary>A long recording of the pulse is mostly dark counts, which its lower quartile measures.</summary>
    private static float[] AboveFloor(SensorDescription sensor)
    {
        float[] shape = sensor.PulseShape.ToArray(), sorted = [.. shape.Order()];
        float floor = sorted[sorted.Length / 4] is float quartile && sorted.Length >= 16 && quartile < sorted[^1] / 4 ? quartile : 0;
        return Array.ConvertAll(shape, value => Math.Max(value - floor, 0));
    }
}

using System.Globalization;

namespace SpadFast.Engine.Metrics;

/// <summary>
/// Error of depth against the truth, summed over any number of maps. Pixels whose truth is not finite are skipped.
/// A hole in the depth counts as <see cref="HoleErrorMetres"/> off, so that leaving out hard pixels never pays.
/// </summary>
internal sealed class DepthScore
{
    public const double HoleErrorMetres = 10;

    private double summedMetres;
    private double squaredMetres;
    private long within3Cm;
    private long within5Cm;

    /// <summary>Pixels that have a truth. While it is 0, the metrics are NaN.</summary>
    public long Pixels { get; private set; }

    /// <summary>Pixels that have a truth but no finite depth.</summary>
    public long Holes { get; private set; }

    public double MeanErrorMetres => summedMetres / Pixels;

    public double RmseMetres => Math.Sqrt(squaredMetres / Pixels);

    /// <summary>Fraction of the pixels, 0 to 1.</summary>
    public double Within3Cm => (double)within3Cm / Pixels;

    /// <summary>Fraction of the pixels, 0 to 1.</summary>
    public double Within5Cm => (double)within5Cm / Pixels;

    public static DepthScore Of(ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> truthMetres) =>
        new DepthScore().Add(depthMetres, truthMetres);

    public static DepthScore Of(float[][] depthMetres, float[][] truthMetres)
    {
        if (depthMetres.Length != truthMetres.Length)
        {
            throw new InvalidInputException($"There are {depthMetres.Length} depth maps, but {truthMetres.Length} true ones.");
        }

        var score = new DepthScore();
        for (int map = 0; map < depthMetres.Length; map++)
        {
            score.Add(depthMetres[map], truthMetres[map]);
        }

        return score;
    }

    /// <summary>Counts one more map, and returns this score.</summary>
    public DepthScore Add(ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> truthMetres)
    {
        if (depthMetres.Length != truthMetres.Length)
        {
            throw new InvalidInputException($"The depth has {depthMetres.Length} pixels, but the truth has {truthMetres.Length}.");
        }

        for (int pixel = 0; pixel < truthMetres.Length; pixel++)
        {
            if (!float.IsFinite(truthMetres[pixel]))
            {
                continue;
            }

            bool hole = !float.IsFinite(depthMetres[pixel]);
            double error = hole ? HoleErrorMetres : Math.Abs((double)depthMetres[pixel] - truthMetres[pixel]);
            Pixels++;
            Holes += hole ? 1 : 0;
            summedMetres += error;
            squaredMetres += error * error;
            within3Cm += error < 0.03 ? 1 : 0;
            within5Cm += error < 0.05 ? 1 : 0;
        }

        return this;
    }

    public override string ToString() => string.Create(
        CultureInfo.InvariantCulture,
        $"RMSE {100 * RmseMetres:F2} cm, {100 * Within3Cm:F2}% within 3 cm, {100 * Within5Cm:F2}% within 5 cm, "
        + $"mean error {100 * MeanErrorMetres:F2} cm");
}

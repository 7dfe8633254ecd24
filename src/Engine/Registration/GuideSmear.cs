using System.Runtime.CompilerServices;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Registration;

/// <summary>
/// Shows the guides as the array saw them: moved along their flow to the time of each photon frame in a window, and averaged.
/// A sharp guide would match one of the frames before or after it, and put a fast scene's corners off by that motion.
/// </summary>
internal sealed class GuideSmear(ICaptureSource source, FrameWindow window, GuidePictures pictures)
{
    /// <summary>Frames this close in time are moved together.</summary>
    private const int StepsPerPeriod = 8;

    /// <summary>
    /// A time takes its nearer guide, but the two are blended over this much of the period's middle, so that nothing jumps.
    /// </summary>
    private const double BlendedMiddle = 0.2;

    public GuidePictures Pictures => pictures;

    /// <summary>Reads the guides around and between two of their times in rising order, since a video is slow to go back in.</summary>
    public void ReadAhead(double fromSeconds, double toSeconds)
    {
        int last = Math.Min(Locate(toSeconds + window.ReachSeconds).Earlier + 1, source.GuideCount - 1);
        for (int guide = Locate(fromSeconds - window.ReachSeconds).Earlier; guide <= last; guide++)
        {
            pictures.Picture(guide);
        }
    }

    /// <summary>[y, x] for the window at a time on the photons' clock, which is <paramref name="lagSeconds"/> behind the guides'.</summary>
    public float[] At(double timeSeconds, double lagSeconds)
    {
        // A pixel that nothing lands on keeps the value of the nearest guide.
        const float OwnWeight = 1e-3f;
        ReadAhead(timeSeconds + lagSeconds, timeSeconds + lagSeconds);
        (int before, double middle) = Locate(timeSeconds + lagSeconds);
        float[] sharp = pictures.Picture(Math.Min(middle > 0.5 ? before + 1 : before, source.GuideCount - 1));
        if (source.GuideCount == 1)
        {
            return sharp;
        }

        float[] sums = new float[sharp.Length], weights = new float[sharp.Length];
        Histograms.Add(sharp, OwnWeight, sums);
        Array.Fill(weights, OwnWeight);
        double Step(long frame) => Math.Floor(StepsPerPeriod * (source.PhotonTime(frame) - timeSeconds) / source.Sensor.GuidePeriodSeconds);
        foreach (var step in window.Frames(timeSeconds).Where(frame => frame.Weight > OwnWeight).GroupBy(frame => Step(frame.Frame)))
        {
            double weight = step.Sum(frame => (double)frame.Weight);
            (int earlier, double share) = Locate((step.Sum(frame => frame.Weight * source.PhotonTime(frame.Frame)) / weight) + lagSeconds);
            double laterPart = Math.Clamp(0.5 + ((share - 0.5) / BlendedMiddle), 0, 1);
            Scatter(earlier, earlier + 1, (float)share, (float)(weight * (1 - laterPart)), sums, weights);
            Scatter(earlier + 1, earlier, (float)(1 - share), (float)(weight * laterPart), sums, weights);
        }

        for (int pixel = 0; pixel < sums.Length; pixel++)
        {
            sums[pixel] /= weights[pixel];
        }

        return sums;
    }

    /// <summary>
    /// The period that holds a time, by its first guide, and the share of it that has passed. Past the ends, that is not 0 to 1.
    /// </summary>
    private (int Earlier, double Share) Locate(double timeSeconds)
    {
        int low = 0, high = source.GuideCount - 2;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = source.GuideTime(middle) <= timeSeconds ? (middle, high) : (low, middle - 1);
        }

        return (low, high < 0 ? 0 : (timeSeconds - source.GuideTime(low)) / (source.GuideTime(low + 1) - source.GuideTime(low)));
    }

    /// <summary>Spreads each pixel of a guide over the four around where a share of its flow to another takes it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(int guide, int towards, float share, float weight, float[] sums, float[] weights)
    {
        if (weight <= 0)
        {
            return;
        }

        (float[] grey, float[] flow) = (pictures.Picture(guide), pictures.Flow(guide, towards));
        (int width, int height) = (pictures.Width, pictures.Height);
        for (int fromY = 0, pixel = 0; fromY < height; fromY++)
        {
            for (int fromX = 0; fromX < width; fromX++, pixel++)
            {
                float x = fromX + (share * flow[2 * pixel]), y = fromY + (share * flow[(2 * pixel) + 1]);
                int left = (int)MathF.Floor(x), top = (int)MathF.Floor(y);
                for (int corner = 0; corner < 4; corner++)
                {
                    int column = left + (corner & 1), row = top + (corner >> 1);
                    if ((uint)column < width && (uint)row < height)
                    {
                        float part = weight * (1 - MathF.Abs(x - column)) * (1 - MathF.Abs(y - row));
                        sums[(row * width) + column] += part * grey[pixel];
                        weights[(row * width) + column] += part;
                    }
                }
            }
        }
    }
}

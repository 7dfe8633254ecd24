using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>Consecutive photon frames, summed as they were recorded.</summary>
internal sealed class FrameSum
{
    /// <param name="photons">The capture's frames.</param>
    /// <param name="bins">The recorded bins to keep.</param>
    /// <param name="mostValues">Room for histograms. If that is too little for all pixels, an even sample of them is kept.</param>
    public FrameSum(PhotonFrames photons, (int First, int End) bins, int mostValues) =>
        (Photons, Tally) = (photons, new PhotonTally(photons.Pixels, bins.First, bins.End - bins.First, mostValues));

    public PhotonFrames Photons { get; }

    public PhotonTally Tally { get; }

    public long Frames { get; private set; }

    /// <summary>How many pixels have a histogram. Number i is pixel i times <see cref="PhotonTally.PixelStep"/>.</summary>
    public int SampledPixels => Tally.Histograms.Length / Tally.Bins;

    /// <summary>The bins that the survey needs: those of the gate, or all if they must be corrected to place the gate.</summary>
    public static (int First, int End) NeededBins(SensorDescription sensor, (int First, int End) gate) =>
        HistogramCorrector.IsNeeded(sensor) ? (0, sensor.Bins) : gate;

    public void Add(long first, long end)
    {
        for (long frame = first; frame < end; frame++, Frames++)
        {
            Photons.AddTo(frame, Tally);
        }
    }

    public void Clear()
    {
        Tally.Clear();
        Frames = 0;
    }

    /// <summary>The frames in which a pixel was read.</summary>
    public double Exposure(SensorDescription sensor, int pixel) => sensor.Interleaved ? Tally.Reads[pixel] : Frames;
}

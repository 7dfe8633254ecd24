using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>Photon data in the form that the engine takes.</summary>
internal abstract class PhotonFrames
{
    protected PhotonFrames(string name, long rows, long columns) =>
        (Rows, Columns) = (double)rows * columns <= Limits.PicturePixels
            ? ((int)rows, (int)columns)
            : throw Refusal.TooLarge(name, $"pixels in an array of {rows} x {columns}", Limits.PicturePixels);

    public int Rows { get; }

    public int Columns { get; }

    public int Pixels => Rows * Columns;

    public abstract long Count { get; }

    public abstract PhotonFormat Format { get; }

    /// <summary>The bins that the engine gets.</summary>
    public int Bins { get; protected set; }

    /// <summary>The capture's bin that the engine gets as its bin 0. Arrival times leave out the empty or gated bins before it.</summary>
    public long FirstBin { get; protected set; }

    /// <summary>The capture's number of bins, counted from range_offset_m.</summary>
    public long EndBin { get; protected set; }

    /// <summary>What looked wrong in the frames read so far.</summary>
    public virtual string? Doubt => null;

    /// <summary>The frames read so far that hold no measurement. They are given out with no photon.</summary>
    public BlankFrames Blanks { get; } = new();

    public virtual void ReadBinary(long frame, Span<ushort> bins) => throw new InvalidOperationException("This capture holds histograms.");

    public virtual void ReadHistogram(long frame, Span<float> counts) =>
        throw new InvalidOperationException("This capture holds binary frames.");

    /// <summary>Adds a frame's photons to a tally.</summary>
    public abstract void AddTo(long frame, PhotonTally tally);

    protected void SetBins(string name, long bins, string advice)
    {
        if (bins > Limits.Bins || (Format == PhotonFormat.Histogram && bins * Pixels > Limits.FrameValues))
        {
            throw Refusal.Of(name, $"{Rows} x {Columns} pixels with {bins:N0} bins are too many: "
                + $"the limits are {Limits.Bins:N0} bins and {Limits.FrameValues:N0} values a frame. {advice}");
        }

        Bins = (int)bins;
    }
}

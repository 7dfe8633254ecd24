namespace SpadFast.Formats.Captures;

/// <summary>Keeps track of the frames that hold no measurement, in whatever order they are read, for one warning.</summary>
internal sealed class BlankFrames
{
    /// <summary>A stretch with no photon is past chance if this many were to be expected in it.</summary>
    private const double ExpectedPhotons = 30;

    private const int FramesSampled = 64, MostStretches = 1 << 16;

    // Frames [First, End), in order, with gaps between them.
    private readonly List<(long First, long End)> stretches = [];
    private (long First, long End) empty;
    private long sampledFrames, sampledPhotons;

    /// <summary>Whether <see cref="AddMeasured"/> still uses its count.</summary>
    public bool WantsCount => sampledFrames < FramesSampled;

    /// <summary>A frame that was never stored, or that holds a fill value.</summary>
    public void AddFilled(long frame) => Merge((frame, frame + 1));

    /// <summary>A frame with no photon, which a dim capture has by chance.</summary>
    public void AddEmpty(long frame)
    {
        if (frame < empty.First || frame > empty.End)
        {
            CloseEmpty();
            empty = (frame, frame);
        }

        empty.End = Math.Max(empty.End, frame + 1);
    }

    /// <param name="photons">At least how many the frame holds.</param>
    public void AddMeasured(long photons)
    {
        if (WantsCount)
        {
            (sampledFrames, sampledPhotons) = (sampledFrames + 1, sampledPhotons + photons);
        }
    }

    /// <summary>Such as "3 of the 30 frames (4, 28 to 29)". Null if there is none.</summary>
    public string? Describe(long total, string noun)
    {
        CloseEmpty();
        IEnumerable<string> listed = stretches.Select(run => run.End - run.First == 1 ? $"{run.First}" : $"{run.First} to {run.End - 1}");
        long blank = stretches.Sum(run => run.End - run.First);
        return blank == 0 ? null : $"{blank} of the {total} {noun} ({Refusal.Some(listed, 4)})";
    }

    // The sampled frames were chosen for having a photon, so that one says nothing. Three more allow for luck.
    private void CloseEmpty()
    {
        double perFrame = (sampledPhotons - sampledFrames - 3.0) / Math.Max(1, sampledFrames);
        if ((empty.End - empty.First) * perFrame >= ExpectedPhotons)
        {
            Merge(empty);
        }
    }

    private void Merge((long First, long End) added)
    {
        int end = stretches.Count;
        while (end > 0 && stretches[end - 1].First > added.End)
        {
            end--;
        }

        int first = end;
        for (; first > 0 && stretches[first - 1].End >= added.First; first--)
        {
            added = (Math.Min(added.First, stretches[first - 1].First), Math.Max(added.End, stretches[first - 1].End));
        }

        stretches.RemoveRange(first, end - first);
        if (stretches.Count < MostStretches)
        {
            stretches.Insert(first, added);
        }
    }
}

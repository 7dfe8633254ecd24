namespace SpadFast.Formats.Captures;

/// <summary>Where each file's frames start, in a series that was split into files.</summary>
internal sealed class PartStarts
{
    // The first frame of each part, then the total.
    private readonly long[] starts;

    /// <param name="parts">How many files there are.</param>
    /// <param name="framesOf">The frames in one of them: at least one.</param>
    public PartStarts(int parts, Func<int, long> framesOf)
    {
        starts = new long[parts + 1];
        for (int part = 0; part < parts; part++)
        {
            starts[part + 1] = starts[part] + framesOf(part);
        }
    }

    public long Total => starts[^1];

    /// <summary>The part that holds a frame, and the frame's place in it.</summary>
    public (int Part, long Place) Find(long frame)
    {
        int part = starts.Length == 2 ? 0 : Array.BinarySearch(starts, frame) is int found && found >= 0 ? found : ~found - 1;
        return (part, frame - starts[part]);
    }
}

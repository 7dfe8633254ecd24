using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Schedules;

/// <summary>How much the sliding window has under way at once. None of it changes a bit of any map.</summary>
/// <param name="GuidesAhead">Guides that it takes beyond those that the next map needs, if they are already waiting.</param>
/// <param name="Maps">Maps in their last pass, each with memory and a track of its own.</param>
internal readonly record struct Overlap(int GuidesAhead, int Maps)
{
    /// <summary>Past this, one operation has work enough for many cores, and a second copy of a map's memory would buy little.</summary>
    private const long MostMapBytes = 128 << 20;

    /// <summary>Roughly what a fine cell takes in motion fields and in the last pass, and a guide pixel in the window.</summary>
    private const long CellBytes = 256, PixelBytes = 12;

    public bool WorksAhead => GuidesAhead > 0;

    public static Overlap For(Layout layout, IBackend backend)
    {
        long volumeBytes = (long)sizeof(float) * layout.Histograms.Cells * layout.Bins.Stride;
        long mapBytes = volumeBytes + (CellBytes * layout.Fine.Cells) + (PixelBytes * layout.GuidePixels);
        return !backend.WorksAhead || mapBytes > MostMapBytes ? new(GuidesAhead: 0, Maps: 1)
            : backend.OverlapsTracks ? new(GuidesAhead: 2, Maps: 2)
            : new(GuidesAhead: 1, Maps: 1);
    }
}

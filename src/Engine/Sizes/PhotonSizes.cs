namespace SpadFast.Engine.Sizes;

/// <summary>
/// The room that photons take. A histogram is held as a list of its bins that are not empty, so the room follows the data: these sizes are
/// what is set aside at the start, and a buffer grows if it meets more.
/// </summary>
internal sealed class PhotonSizes(Layout layout)
{
    /// <summary>A bin's number and its count.</summary>
    public const int EntryBytes = 8;

    /// <summary>
    /// A slice of histograms starts with room for this many filled bins a pixel, or for this many in all if that is more.
    /// </summary>
    private const int UsualPixelEntries = 32, FewestSliceEntries = 1 << 19;

    public int Pixels { get; } = layout.Sensor.Rows * layout.Sensor.Columns;

    /// <summary>Whether slices hold binary frames as they came. Otherwise they hold lists.</summary>
    public bool KeepsFrames => layout.RawSliceFrames > 0;

    /// <summary>The dense sum of the open slice, which is needed only if slices are lists of several frames.</summary>
    public long SumBytes => !KeepsFrames && layout.SliceSeconds > 0 ? 4L * Pixels * layout.Sensor.Bins : 0;

    /// <summary>Before a list come where each pixel's entries start, and how many frames read each pixel.</summary>
    public long ListHeadBytes => 8L * (Pixels + 1);

    public long UsualSliceEntries =>
        Math.Min((long)Pixels * layout.Sensor.Bins, Math.Max((long)Pixels * UsualPixelEntries, FewestSliceEntries));

    /// <summary>What one slice takes in the host's queue.</summary>
    public long UsualSliceBytes => KeepsFrames ? FrameBytes(layout.RawSliceFrames) : ListHeadBytes + (EntryBytes * UsualSliceEntries);

    /// <summary>The slices that a period's buffers start with. Jitter in the time stamps can add one to the usual number.</summary>
    public int PlannedSlices => Math.Min(layout.UsualPeriodSlices + 1, layout.PeriodSlices);

    public long UsualPeriodEvents => PlannedSlices * (KeepsFrames ? (long)Pixels * EventRoom(UsualSliceFrames) : UsualSliceEntries);

    public long UsualPeriodBytes => PlannedSlices * (64 + (KeepsFrames ? FrameBytes(UsualSliceFrames) : UsualSliceBytes));

    private int UsualSliceFrames => (int)Math.Ceiling(layout.Sensor.FramesPerGuide / layout.UsualPeriodSlices);

    public long FrameBytes(int frames) => 2L * frames * Pixels;

    /// <summary>The most events that so many binary frames give one pixel.</summary>
    public int EventRoom(int frames) => Math.Min(frames, layout.Bins.Count);
}

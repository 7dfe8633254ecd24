namespace SpadFast.Formats.Captures;

/// <summary>A key of capture.json, which is also a flag.</summary>
/// <param name="Name">As in the file.</param>
/// <param name="ValueName">What stands for its value in the help.</param>
/// <param name="Help">One or two sentences.</param>
internal sealed record CaptureKey(string Name, string ValueName, string Help);

/// <summary>Every key of capture.json but the version.</summary>
internal static class CaptureKeys
{
    public const string Version = "version";
    public const string Photons = "photons";
    public const string Guide = "guide";
    public const string GuideStep = "guide_step";
    public const string GuideAxes = "guide_axes";
    public const string GuideBayer = "guide_bayer";
    public const string Axes = "axes";
    public const string Bins = "bins";
    public const string BinWidthMetres = "bin_width_m";
    public const string BinWidthPicoseconds = "bin_width_ps";
    public const string TickPicoseconds = "tick_ps";
    public const string PulseSigmaMetres = "irf_sigma_m";
    public const string PulseSigmaPicoseconds = "irf_sigma_ps";
    public const string PulseShape = "irf";
    public const string RangeOffsetMetres = "range_offset_m";
    public const string GateMetres = "gate_m";
    public const string NoPhoton = "no_photon";
    public const string CountsPerPhoton = "counts_per_photon";
    public const string FramesPerGuide = "frames_per_guide";
    public const string FirstPhotonTime = "first_photon_time";
    public const string PhotonTimes = "photon_times";
    public const string GuideTimes = "guide_times";
    public const string Interleaved = "interleaved";
    public const string PileUp = "pile_up";
    public const string SensorCorners = "sensor_corners";
    public const string FieldOfViewDegrees = "field_of_view_degrees";
    public const string Sensor = "sensor";
    public const string Rows = "rows";
    public const string Columns = "columns";
    public const string DataType = "dtype";
    public const string SkipBytes = "skip_bytes";
    public const string Calibration = "calibration";
    public const string PixelOffsetsMetres = "pixel_offsets_m";
    public const string BadPixels = "bad_pixels";
    public const string PulsesPerFrame = "pulses_per_frame";
    public const string WrapBeforeMetres = "wrap_before_m";
    public const string BinsReversed = "bins_reversed";
    public const string PhotonLag = "photon_lag";
    public const string CameraMatrix = "camera_matrix";
    public const string CameraDistortion = "camera_distortion";
    public const string ArrayOffsetMetres = "array_offset_m";

    public static IReadOnlyList<CaptureKey> All { get; } =
    [
        new(Photons, "PATH", "Photon data: a file, file:variable, log.csv:columns, log.json:key, or a folder with a file per frame."),
        new(Guide, "PATH", "Camera frames: a folder of images, one image, a stack or a video. Default: the photon counts."),
        new(GuideStep, "N", "Use every n-th guide. The other keys still describe the files."),
        new(GuideAxes, "LETTERS", "Order of a guide array's axes: f frame, y, x, c colour. Default: from its shape."),
        new(GuideBayer, "PATTERN", "The guides are a Bayer mosaic that starts with these colours: rggb, bggr, grbg or gbrg. Or none."),
        new(Axes, "LETTERS", "Order of the photon array's axes: f frame, y, x, b bin. Without b, each value is a photon's bin. "
            + "Letters in brackets share one axis, as in f(yx)b."),
        new(Bins, "N", "Number of range bins. Default: the b axis, or the highest bin that occurs plus 1."),
        new(BinWidthMetres, "X", "Range of one bin, c t / 2."),
        new(BinWidthPicoseconds, "X", "Time of one bin."),
        new(TickPicoseconds, "X", "Unit of raw arrival times, which are then binned."),
        new(PulseSigmaMetres, "X", "Standard deviation of the laser pulse, as a range. Default: estimated."),
        new(PulseSigmaPicoseconds, "X", "Standard deviation of the laser pulse, as a time."),
        new(PulseShape, "FILE", "A measured pulse shape: one value a bin, or a table with a column of times."),
        new(RangeOffsetMetres, "X", "Range of the centre of bin 0. Default: 0."),
        new(GateMetres, "NEAR:FAR", "Ignore returns outside these ranges."),
        new(NoPhoton, "X", "The value of a binary frame that means no detection. "
            + "Default: NaN, negative, the type's maximum, or bins and over."),
        new(CountsPerPhoton, "X", "What one photon adds to counts that were scaled. Default: estimated."),
        new(FramesPerGuide, "M", "Photon frames in a guide period; may be fractional. Default: from the numbers of frames and guides."),
        new(FirstPhotonTime, "X", "Middle of photon frame 0, in guide periods after guide 0. Default: 0.5 / M."),
        new(PhotonTimes, "FILE", "The time of each photon frame: a list, or file:column. Seconds, unless the file names a unit."),
        new(GuideTimes, "FILE", "The time of each guide, likewise and on the same clock."),
        new(Interleaved, "true|false", "An all-zero histogram means that the pixel was not read in that frame. Default: false."),
        new(PileUp, "true|false", "Binary frames record the earliest photon only, so correct for it. Default: true."),
        new(SensorCorners, "JSON|auto", "The array's outer corners in guide pixels, [[x, y], ...], "
            + "starting at its first pixel and going along its first row."),
        new(FieldOfViewDegrees, "X", "The angle across the guide, for point clouds."),
        new(Sensor, "NAME", "A preset that fills absent keys: quantic4x4, vl53l8 or kestrel."),
        new(Rows, "N", "Rows of the array, for splitting an axis in brackets."),
        new(Columns, "N", "Columns of the array, for splitting an axis in brackets."),
        new(DataType, "TYPE", "The photons are a raw dump of this NumPy type, such as uint16 or >u2."),
        new(SkipBytes, "N", "Bytes of header before a raw dump's first value. Default: 0."),
        new(Calibration, "FILE", "A file that spadfast calibrate wrote."),
        new(PixelOffsetsMetres, "FILE", "An array [y, x] of what each pixel adds to the true range."),
        new(BadPixels, "FILE", "An array [y, x], not 0 where a pixel is to be ignored. Default: found from the data."),
        new(PulsesPerFrame, "N", "Each histogram sums this many first-photon trials, so correct it for pile-up."),
        new(WrapBeforeMetres, "X", "The bins span one laser period, and a return nearer than this is one period further."),
        new(BinsReversed, "true|false", "Later bins are nearer. range_offset_m stays the nearest bin's range. Default: false."),
        new(PhotonLag, "X|auto", "Photon frames were taken this many guide periods later than stated. Default: 0."),
        new(CameraMatrix, "JSON", "OpenCV's 3 x 3 matrix of the guide camera. Default: from field_of_view_degrees."),
        new(CameraDistortion, "JSON", "OpenCV's [k1, k2, p1, p2, k3] of the guide camera."),
        new(ArrayOffsetMetres, "JSON", "Where the array is, seen from the camera: [right, down, ahead]."),
    ];

    /// <summary>The key with the fewest edits from a name; of those, the one that starts most like it.</summary>
    public static string Nearest(string name)
    {
        string typed = name[..Math.Min(name.Length, 64)].ToLowerInvariant();
        double Distance(string key) => Edits(typed, key) - (0.6 * typed.AsSpan().CommonPrefixLength(key));
        return All.Select(key => key.Name).Append(Version).MinBy(Distance)!;
    }

    private static int Edits(string from, string to)
    {
        int[] costs = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            for (int at = 1, diagonal = costs[0]++; at <= to.Length; at++)
            {
                int replaced = diagonal + (letter == to[at - 1] ? 0 : 1), addedOrRemoved = Math.Min(costs[at], costs[at - 1]) + 1;
                (diagonal, costs[at]) = (costs[at], Math.Min(replaced, addedOrRemoved));
            }
        }

        return costs[^1];
    }
}

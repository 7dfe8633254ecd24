using System.Globalization;

namespace SpadFast.Formats.Video;

/// <summary>What ffprobe says about a file's first video stream. Only options and sections of ffprobe 4.4 to 8 are used.</summary>
internal sealed class VideoProbe
{
    private readonly Dictionary<string, string> stream = [];

    private VideoProbe(string path)
    {
        Path = path;
        List<Unit> packets = List("packet=pts,dts,flags", "-show_streams");

        // An edit list may hide a key frame, and the frames that it shows are then whole without being key frames.
        bool startsWhole = packets is [{ IsKey: true }, ..];
        bool allKeys = packets.TrueForAll(packet => packet.IsKey);
        packets.RemoveAll(packet => packet.IsHidden);
        bool turned = Math.Abs(Number("rotation") % 180) == 90;
        (Width, Height) = turned ? (Number("height"), Number("width")) : (Number("width"), Number("height"));

        // Where every packet is a key frame, packets are frames. Elsewhere only decoding tells, since a packet may hold half a frame,
        // a frame that is never shown, or one that needs frames from before the file's start.
        List<Unit> frames = allKeys && Codec != "h264"
            ? packets
            : List("frame=key_frame,best_effort_timestamp,width,height", "-threads", "0", "-skip_loop_filter", "all");
        GarbledAtStart = startsWhole ? 0 : Math.Max(0, frames.FindIndex(frame => frame.IsKey));
        frames.RemoveRange(0, GarbledAtStart);
        Frames = frames.Count > 0 && Width > 0 ? frames.Count : throw Refusal.Of(path, "the file holds no video frames that decode.");
        int firstKey = startsWhole ? 0 : Math.Max(0, packets.FindIndex(packet => packet.IsKey));
        LostAtStart = Math.Max(GarbledAtStart, Math.Min(firstKey, packets.Count - Frames));
        if (frames.FindIndex(frame => frame.Size != frames[0].Size) is int resized and >= 0)
        {
            throw Refusal.Of(path, $"the picture's size changes at frame {resized}. All guides must have one size.");
        }

        // Without times of showing, a frame's stamp is that of a later packet, and the last few have none.
        GapAfter = packets.TrueForAll(packet => packet.Shown is not null)
            ? FindGap(frames.Select(frame => frame.Shown))
            : FindGap(packets.Count - firstKey == Frames ? packets.Skip(firstKey).Select(packet => packet.Decoded) : [])
                ?? FindGap(frames.Select(frame => frame.Shown));
    }

    public string Path { get; }

    /// <summary>As shown, after any turn that the file asks for.</summary>
    public int Width { get; }

    /// <summary>As shown.</summary>
    public int Height { get; }

    /// <summary>How many decode, from the first key frame on.</summary>
    public int Frames { get; }

    /// <summary>Frames before the first key frame, which cannot be decoded right.</summary>
    public int LostAtStart { get; }

    /// <summary>Those of the lost frames that the decoder gives out all the same.</summary>
    public int GarbledAtStart { get; }

    /// <summary>The first frame after which the time stamps take an unusual step, if there is one.</summary>
    public int? GapAfter { get; }

    public string Codec => stream.GetValueOrDefault("codec_name", "unknown");

    /// <summary>Whether it has one channel.</summary>
    public bool Grey => PixelFormat.StartsWith("gray", StringComparison.Ordinal);

    /// <summary>Whether a sample has over 8 bits.</summary>
    public bool Deep => PixelFormat is [.., 'l' or 'b', 'e'];

    private string PixelFormat => stream.GetValueOrDefault("pix_fmt", "");

    public static VideoProbe Of(string path) => new(path);

    // Stamps are rounded to the container's tick, so steps may differ by one. A dropped frame doubles a step.
    private static int? FindGap(IEnumerable<long?> stamps)
    {
        long[] sorted = [.. stamps.OfType<long>().Order()], steps = [.. sorted.Skip(1).Zip(sorted, (later, earlier) => later - earlier)];
        long usual = steps.Length == 0 ? 0 : steps.Order().ElementAt((steps.Length - 1) / 2);
        double slack = usual == 1 ? 0 : Math.Max(1, 0.4 * usual);
        return Array.FindIndex(steps, step => Math.Abs(step - (double)usual) > slack) is int gap and >= 0 ? gap : null;
    }

    private static long? Whole(string? text) => long.TryParse(text, CultureInfo.InvariantCulture, out long number) ? number : null;

    private int Number(string key) => (int)(Whole(stream.GetValueOrDefault(key)) ?? 0);

    /// <summary>The packets or frames, from lines such as packets.packet.7.flags="K_". Lines about the stream go to its table.</summary>
    private List<Unit> List(string entries, params string[] options)
    {
        string[] arguments = ["-select_streams", "v:0", .. options, "-show_entries", entries, "-of", "flat"];
        using var probe = new VideoProgram("ffprobe", Path, arguments);
        using var output = new StreamReader(probe.Output);
        List<Unit> units = [];
        while (output.ReadLine() is { } line)
        {
            string[] sides = line.Split('=', 2), names = sides[0].Split('.');
            string value = sides[^1].Trim('"');
            if (names is ["streams", _, _, _] or ["streams", .., "rotation"])
            {
                stream[names[^1]] = value;
            }
            else if (names is ["packets" or "frames", _, string place, string key] && Whole(place) is { } index)
            {
                if (index >= units.Count)
                {
                    units.Add(units.Count < Limits.Items ? default : throw Refusal.TooLarge(Path, "guides", Limits.Items));
                }

                units[^1] = units[^1].With(key, value);
            }
        }

        probe.RequireSuccess();
        return units;
    }

    /// <summary>A packet or a frame. Its stamps are in the container's ticks.</summary>
    private readonly record struct Unit(long? Shown, long? Decoded, bool IsKey, bool IsHidden, (int Width, int Height) Size)
    {
        // The flag D marks packets that an edit list hides.
        public Unit With(string key, string value) => key switch
        {
            "pts" or "best_effort_timestamp" => this with { Shown = Whole(value) },
            "dts" => this with { Decoded = Whole(value) },
            "flags" => this with { IsKey = value.Contains('K'), IsHidden = value.Contains('D') },
            "key_frame" => this with { IsKey = value == "1" },
            "width" => this with { Size = ((int)(Whole(value) ?? 0), Size.Height) },
            "height" => this with { Size = (Size.Width, (int)(Whole(value) ?? 0)) },
            _ => this,
        };
    }
}

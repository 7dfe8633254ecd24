using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Files;
using SpadFast.Formats.Text;

namespace SpadFast.Formats.Captures;

/// <summary>A capture on disk: its keys resolved, and its files open for reading a frame at a time. See docs/capture-format.md.</summary>
internal sealed class Capture : ICaptureSource, IDisposable
{
    public const string FileName = "capture.json";

    private readonly List<IDisposable> owned = [];
    private readonly List<string> warnings = [];
    private readonly int guideStep;
    private readonly (int First, int End) gatedBins;
    private readonly PhotonFiles files;
    private readonly CameraGuides? camera;
    private readonly string? manifest;
    private CaptureSettings settings;

    private Capture(string? manifest, CaptureSettings given)
    {
        (settings, this.manifest) = (given, manifest);
        try
        {
            files = Own(new PhotonFiles(given));
            var axes = new PhotonAxes(files, given);
            camera = OpenCamera(axes);
            Photons = OpenPhotons(files, axes);
            settings = settings with { Photons = files.Location, Axes = axes.Key, Bins = (int)Photons.EndBin };
            (bool, bool) stopped = (files.Series.WasStopped, camera?.Pictures.WasStopped == true);
            Timeline = new TimelineBuilder(given, Photons.Count, warnings) { Stopped = stopped }.Build(camera?.Count);
            if (given.PhotonTimes is null && Timeline.GuideCount > 1)
            {
                warnings.AddRange(new[] { files.Folder?.FindGap(), camera?.Pictures.Unevenness }.OfType<string>());
            }

            CountsPerPhotonIsEstimated = given.CountsPerPhoton is null && Photons is CountFrames;
            guideStep = camera is null ? 1 : given.GuideStep;
            CaptureDraft draft = Draft();
            RigSetup.Apply(draft);
            CaptureSurvey.Complete(draft);
            (settings, Sensor, gatedBins, PulseIsEstimated) = (draft.Settings, draft.Sensor, draft.GatedBins, draft.PulseIsEstimated);
            Guides = (IGuideFrames?)camera ?? GuideByCounts(given, axes, gatedBins, Sensor.CountsPerPhoton);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public SensorDescription Sensor { get; private set; }

    public int GuideCount => Timeline.GuideCount;

    public long PhotonFrameCount => Photons.Count;

    /// <summary>What was assumed, and what looks wrong. Reading frames can add to it.</summary>
    public IReadOnlyList<string> Warnings =>
        [.. files.Series.Notes.Concat(warnings).Concat(camera?.Doubts ?? []).Append(Photons.Doubt).Append(BlankDoubt()).OfType<string>()];

    /// <summary>Every key as resolved, with absolute paths: a capture.json that reads the same way. Unused keys are null.</summary>
    public JsonObject ResolvedKeys => settings.ToJson();

    public double? FieldOfViewDegrees => settings.FieldOfViewDegrees;

    /// <summary>The files and folders that are read, which no output may replace.</summary>
    public IReadOnlyList<string> InputPaths =>
        [.. settings.Locations.Select(location => location.Path).Prepend(manifest).OfType<string>().Union(PathsBesideKeys())];

    /// <summary>For each key that names files: those files, without others that share their folder.</summary>
    public string[][] DataFiles => [.. settings.Locations.Select(location =>
        location == settings.Photons ? files.Series.Paths : location == settings.Guide ? camera!.Pictures.Paths : [location.Path])];

    /// <summary>Whether sensor_corners is "auto" and <see cref="SetCorners"/> has not been called yet.</summary>
    public bool WantsRegistration => settings.FindCorners;

    /// <summary>Whether photon_lag is "auto" and <see cref="SetPhotonLag"/> has not been called yet.</summary>
    public bool WantsPhotonLag => settings.Rig.FindPhotonLag;

    /// <summary>The keys as resolved.</summary>
    public CaptureSettings Settings => settings;

    public bool PulseIsEstimated { get; }

    public bool CountsPerPhotonIsEstimated { get; }

    public GuideFormat GuideFormat => Guides.Format;

    public PhotonFrames Photons { get; }

    public IGuideFrames Guides { get; }

    public Timeline Timeline { get; }

    /// <param name="path">A folder with capture.json, that file, a file of photons, or null if the flags say it all.</param>
    /// <param name="flags">Text as typed, by the key's name. Paths in it are relative to the current folder.</param>
    /// <param name="arrays">Arrays in memory, by the key whose file each stands for. Each reads as a .npy file of it would.</param>
    public static Capture Open(
        string? path, IReadOnlyDictionary<string, string> flags, IReadOnlyDictionary<string, NumericArray>? arrays = null)
    {
        string? manifest = path is null ? null : FindManifest(path);
        if (path is not null && manifest is null && !flags.ContainsKey(CaptureKeys.Photons))
        {
            flags = new Dictionary<string, string>(flags) { [CaptureKeys.Photons] = path };
        }
        else if (path is not null && manifest is null)
        {
            throw Refusal.Of(path, $"this is no {FileName}, and --photons names the photons too. Give one of the two.");
        }

        var keys = new KeyValues(manifest, manifest is null ? null : TextFile.Read(manifest, Limits.HeaderBytes), flags, arrays);
        return new Capture(manifest, new CaptureSettings(keys));
    }

    /// <summary>The capture.json that a path means, or null if the path is a file of data.</summary>
    public static string? FindManifest(string path)
    {
        var location = Location.Find(path, Environment.CurrentDirectory);
        if (location is { IsFolder: true, Pattern: null, Variable: null })
        {
            return Location.Existing(FileName, location.Path)
                ?? throw Refusal.Of(location.Path, $"the folder has no {FileName}. "
                    + "Write one, or leave the folder out and give --photons, --guide and --bin-width-m.");
        }

        return location is { IsFolder: false, Variable: null } && ManifestText.IsManifest(location.Path) ? location.Path : null;
    }

    public void SetCorners(SensorCorners corners) =>
        (settings, Sensor) = (settings with { Corners = corners, FindCorners = false }, Sensor with { Corners = corners });

    /// <param name="periods">In the periods of <see cref="Sensor"/>, each of which spans guide_step of the files' periods.</param>
    public void SetPhotonLag(double periods)
    {
        settings = settings with { Rig = settings.Rig with { PhotonLag = periods * guideStep, FindPhotonLag = false } };
        Sensor = Sensor with { PhotonLagPeriods = periods };
    }

    public double GuideTime(int guide) => Timeline.GuideTime(guide);

    public double PhotonTime(long frame) => Timeline.FrameTime(frame);

    public void ReadGuide(int guide, Span<float> grey) => Guides.Read(guide * guideStep, grey[..(Guides.Width * Guides.Height)]);

    public void ReadGuideAsStored(int guide, Span<byte> values) =>
        Guides.ReadAsStored(guide * guideStep, values[..(Guides.Width * Guides.Height * Guides.Format.PixelBytes)]);

    public bool IsGuideBlank(int guide) => camera?.IsBlank(guide * guideStep) == true;

    public void ReadBinaryFrames(long firstFrame, Span<ushort> frames)
    {
        for (int frame = 0; frame < frames.Length / Photons.Pixels; frame++)
        {
            Photons.ReadBinary(firstFrame + frame, frames[(frame * Photons.Pixels)..]);
        }
    }

    public void ReadHistogram(long frame, Span<float> counts) => Photons.ReadHistogram(frame, counts);

    /// <summary>The engine's bins [First, End) that gate_m lets through.</summary>
    public (int First, int End) GatedBins() => gatedBins;

    private (int First, int End) FindGatedBins()
    {
        (long first, long end) = settings.GatedBins(Photons.FirstBin + Photons.Bins);
        first = Math.Max(first, Photons.FirstBin);
        return end > first ? ((int)(first - Photons.FirstBin), (int)(end - Photons.FirstBin)) : throw Refusal.Of(
            CaptureKeys.GateMetres,
            $"no bin lies from {settings.Gate.Near} m to {settings.Gate.Far} m. "
            + $"The bins run from {settings.RangeOffsetMetres:G6} m to {settings.RangeOf(settings.Bins!.Value - 1):G6} m.");
    }

    public void Dispose()
    {
        owned.ForEach(resource => resource.Dispose());
        owned.Clear();
    }

    private T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Add(resource);
        return resource;
    }

    private string? BlankDoubt() => Photons.Blanks.Describe(Photons.Count, "photon frames") is { } blank
        ? $"{files.Name}: {blank} were never written, or hold a fill value or no photon at all. Depth from them is not trusted."
        : null;

    // The files of a folder are covered by the folder's own path.
    private IEnumerable<string> PathsBesideKeys() => settings.Locations.Zip(DataFiles)
        .SelectMany(named => named.Second.Where(path => Path.GetDirectoryName(path) != named.First.Path));

    private PhotonFrames OpenPhotons(PhotonFiles source, PhotonAxes axes) =>
        source.First.ReadCells is not null ? new ArrivalFrames(source, axes.OfFile, settings)
        : axes.HasBins ? new CountFrames(source, axes.OfFile)
        : new BinaryFrames(source, axes.OfFile, settings);

    private IPictureSeries OpenPictures(Location location, double proportion)
    {
        FrameFolder? folder = location.IsFolder ? new FrameFolder(location) : null;
        if (location.Memory is null && FileKinds.Of(folder?[0] ?? location.Path) == FileKind.Video)
        {
            return Own(new VideoPictures(location, folder));
        }

        var pictures = new FilePictures(Own(new SeriesFiles(location, folder, part => part.Open())), settings.GuideAxes, proportion);
        settings = folder is null ? settings with { GuideAxes = pictures.Axes } : settings;
        return pictures;
    }

    private CameraGuides? OpenCamera(PhotonAxes axes)
    {
        if (settings.Guide is not { } location)
        {
            axes.WarnIfUnchecked(warnings);
            return null;
        }

        var guides = new CameraGuides(OpenPictures(location, axes.Proportion), settings.GuideBayer);
        if (settings.Corners is { } corners)
        {
            CornerList.RequireInside(corners, guides.Width, guides.Height);
            axes.CheckAgainstGuide(CornerList.Proportion(corners), "the outline of sensor_corners", warnings);
        }
        else if (!settings.FindCorners)
        {
            string view = $"the guide ({guides.Width} wide, {guides.Height} high)";
            axes.CheckAgainstGuide((double)guides.Width / guides.Height, view, warnings);
        }

        return guides;
    }

    private CountGuides GuideByCounts(CaptureSettings given, PhotonAxes axes, (int First, int End) gate, double countsPerPhoton)
    {
        warnings.Add("There is no guide, so the photon counts serve as one, "
            + $"and the depth has the array's size ({Photons.Columns} x {Photons.Rows}).");
        PhotonFrames reader = Timeline.GuideCount == 1 ? Photons : OpenPhotons(Own(new PhotonFiles(given)), axes);
        return new CountGuides(reader, Timeline, gate, settings.Interleaved, countsPerPhoton);
    }

    private CaptureDraft Draft() => new()
    {
        Photons = Photons,
        Timeline = Timeline,
        Warnings = warnings,
        GatedBins = FindGatedBins(),
        Settings = settings with { FramesPerGuide = Timeline.FramesPerGuideKey, FirstPhotonTime = Timeline.FirstPhotonTimeKey },
        Sensor = new SensorDescription
        {
            Rows = Photons.Rows,
            Columns = Photons.Columns,
            Bins = Photons.Bins,
            Format = Photons.Format,
            BinWidthMetres = settings.BinWidthMetres,
            RangeOffsetMetres = settings.RangeOf(Photons.FirstBin),
            GateNearMetres = settings.Gate.Near,
            GateFarMetres = settings.Gate.Far,
            PulseSigmaMetres = settings.PulseSigmaMetres ?? settings.BinWidthMetres,
            Interleaved = settings.Interleaved,
            PileUp = settings.PileUp,
            GuideWidth = camera?.Width ?? Photons.Columns,
            GuideHeight = camera?.Height ?? Photons.Rows,
            GuidePeriodSeconds = Timeline.Period,
            FramesPerGuide = Timeline.FramesPerPeriod,
            Corners = settings.Corners,
            PhotonLagPeriods = (settings.Rig.PhotonLag ?? 0) / guideStep,
        },
    };
}

using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Results;

namespace SpadFast.Formats.Report;

/// <summary>report.html: one page that needs no other file. Of a long result it holds maps spread evenly over the whole.</summary>
/// <param name="result">The maps.</param>
/// <param name="source">What they were made from.</param>
/// <param name="width">Of the page's pictures, at most the maps' own.</param>
/// <param name="height">Of the page's pictures, at most the maps' own.</param>
/// <param name="naiveMetres">Gives the naive depth at a guide, at the pictures' size.</param>
internal sealed class HtmlReport(StoredResult result, ICaptureSource source, int width, int height, Func<int, float[]> naiveMetres)
{
    public const int MostMaps = 60;

    /// <summary>What all pictures may take; what all histograms may; and what those of the map that is shown first may add.</summary>
    public const int PictureBytes = 3_500_000, PhotonBytes = 1_500_000, OpeningPhotonBytes = 750_000;

    private const int MostWarnings = 100;

    private static readonly string[] Scripts = ["pictures.js", "charts.js", "cloud.js", "report.js"];

    private readonly ReportPictures pictures = new(result, source, width, height);
    private readonly ReportPhotons photons = new(source);

    private RunRecord Run => result.Run;

    /// <summary>Of a picture, in pixels. A result of few maps has room for more detail.</summary>
    public static int LongestSide(int maps) => (int)Math.Clamp(1400 / Math.Sqrt(maps), 400, 640);

    public void Write(string path, CancellationToken cancellation)
    {
        ValueRange scale = DepthScale.Of(result);
        JsonObject summary = Run.Summary();
        summary["warnings"] = JsonText.Array(Run.Warnings.Count <= MostWarnings
            ? Run.Warnings
            : Run.Warnings.Take(MostWarnings).Append($"{Run.Warnings.Count - MostWarnings} more are in {RunRecord.FileName}."));
        var data = new JsonObject
        {
            ["run"] = summary,
            ["width"] = width,
            ["height"] = height,
            ["timeUnit"] = Run.TimesAreSeconds ? "s" : "guide periods",
            ["scale"] = JsonText.Array([scale.Low, scale.High]),
            ["colours"] = Base64Url.EncodeToString(MemoryMarshal.AsBytes(ColourMap.Turbo.Table)),
            ["rays"] = pictures.Rays(),
            ["array"] = photons.Layout(),
            ["frames"] = Frames(cancellation),
        };

        string[] around = Resource("report.html").Replace("/*STYLE*/", Resource("report.css"), StringComparison.Ordinal)
            .Replace("/*SCRIPT*/", string.Concat(Scripts.Select(Resource)), StringComparison.Ordinal).Split("/*DATA*/");
        using FileStream file = File.Create(path);
        file.Write(Encoding.UTF8.GetBytes(around[0]));

        // The writer's default escapes < > and &, so no name or warning can end the element that holds it.
        using (var writer = new Utf8JsonWriter(file))
        {
            data.WriteTo(writer);
        }

        file.Write(Encoding.UTF8.GetBytes(around[1]));
    }

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    /// <summary>The middle map's size sets how many are tried. If the others are larger, every second one goes until they fit.</summary>
    private JsonArray Frames(CancellationToken cancellation)
    {
        int count = Math.Min(result.Count, Math.Clamp((int)(0.85 * PictureBytes / Bytes(Frame(result.Count / 2))), 2, MostMaps));
        List<(int Map, JsonObject Json)> frames = [];
        for (long shown = 0; shown < count; shown++)
        {
            cancellation.ThrowIfCancellationRequested();
            int map = (int)(shown * (result.Count - 1) / Math.Max(count - 1, 1));
            frames.Add((map, Frame(map)));
        }

        while (frames.Count > 2 && frames.Sum(frame => Bytes(frame.Json)) > PictureBytes)
        {
            frames = [.. frames[..^1].Where((_, index) => index % 2 == 0), frames[^1]];
        }

        foreach ((int index, (int map, JsonObject json)) in frames.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            json["photons"] = Photons(map, (PhotonBytes / frames.Count) + (index == frames.Count / 2 ? OpeningPhotonBytes : 0));
        }

        return new JsonArray([.. frames.Select(frame => frame.Json)]);

        static int Bytes(JsonObject frame) => JsonText.Format(frame, indented: false).Length;
    }

    private int GuideOf(int map) => Run.Range.Start + (map / Run.Range.Rate);

    private JsonObject Frame(int map)
    {
        JsonObject frame = pictures.Of(map, GuideOf(map), naiveMetres(GuideOf(map)));
        MapRecord record = Run.Maps[map];
        frame["map"] = record.Index;
        frame["guideIndex"] = GuideOf(map);
        frame["time"] = JsonText.Number(record.Time);
        frame["iterations"] = record.Iterations;
        frame["changes"] = JsonText.Array(record.ChangesMetres);
        return frame;
    }

    /// <summary>Those within a guide period of the map, either way.</summary>
    private JsonObject Photons(int map, int mostBytes)
    {
        double time = source.GuideTime(GuideOf(map)), fraction = (double)(map % Run.Range.Rate) / Run.Range.Rate;
        time += fraction > 0 ? fraction * (source.GuideTime(GuideOf(map) + 1) - time) : 0;
        return photons.Around(time, source.Sensor.GuidePeriodSeconds, mostBytes);
    }
}

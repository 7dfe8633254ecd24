using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SpadFast.Engine;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Report;
using SpadFast.Formats.Results;
using SpadFast.Tests;
using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

public sealed class ReportTests : IDisposable
{
    private const string Helpers = """
        const get = id => document.getElementById(id), boxOf = id => get(id).getBoundingClientRect();
        const send = (id, type, across = 0.5, down = across) => get(id).dispatchEvent(new PointerEvent(type, {
            clientX: boxOf(id).left + boxOf(id).width * across, clientY: boxOf(id).top + boxOf(id).height * down,
            bubbles: true, buttons: 1,
        }));
        const pixelsOf = id => {
            const copy = new OffscreenCanvas(get(id).width, get(id).height).getContext("2d");
            copy.drawImage(get(id), 0, 0);
            return copy.getImageData(0, 0, get(id).width, get(id).height).data;
        };
        await until(() => get("position").textContent);

        """;

    private readonly ScratchFolder scratch = new();

    [SkippableFact]
    public void The_slider_changes_the_map_and_the_pointer_reads_its_depth_and_photons()
    {
        Must("simulate", "-o", scratch["c"], "--sensor", "small", "--guides", "4", "--range-offset-m", "325", "--speed", "1,0,0.01");
        Must("reconstruct", scratch["c"], "-o", scratch["r"], "--report", "--frames", "1:4");
        JsonNode page = Browser.Evaluate(scratch["r/report.html"], Helpers + """
            const maps = [];
            for (const map of [0, 2]) {
                get("slider").value = map;
                get("slider").dispatchEvent(new Event("input"));
                await until(() => get("position").textContent.startsWith(`Map ${map + 1},`));
                const readings = [];
                let marksOnPeak = 0;
                for (let step = 0; step < 30; step++) {
                    send("guide", "pointermove", (step + 0.5) / 30);
                    readings.push(["guide", "depth", "confidence", "naive"].map(name => get(`${name}-value`).textContent));
                    const bars = document.querySelector("#histogram path"), outline = bars.getBBox();
                    const mark = document.querySelector("#histogram .result line").x1.baseVal.value;
                    marksOnPeak += bars.isPointInFill(new DOMPoint(mark, outline.y + 0.6 * outline.height));
                }
                const pictures = ["guide", "naive", "depth", "confidence", "cloud"];
                maps.push({ map, readings, marksOnPeak, colours: pictures.map(id => new Set(new Uint32Array(pixelsOf(id).buffer)).size) });
            }
            return { maps, charted: document.querySelectorAll("#trusted circle").length, stages: get("stages").textContent };
            """);
        using StoredResult result = StoredResult.Open(scratch["r"]);
        float[] depth = new float[result.Pixels], confidence = new float[result.Pixels];
        foreach (JsonNode shown in page["maps"].AsArray())
        {
            result.ReadDepth((int)shown["map"], depth);
            result.ReadConfidence((int)shown["map"], confidence);
            Assert.All(shown["colours"].AsArray(), count => Assert.InRange((int)count, 3, result.Pixels));
            double[][] readings = [.. shown["readings"].AsArray().Select(texts => NumbersIn(string.Join(' ', texts.AsArray())))];
            Assert.Equal(30, readings.Select(reading => reading[0]).Distinct().Count());
            foreach (double[] reading in readings)
            {
                int pixel = (int)((160 * reading[1]) + reading[0]);
                Assert.Equal(depth[pixel], reading[2], 0.00101);
                Assert.InRange(confidence[pixel] - reading[3], -1e-6, 0.05001);
            }

            Assert.InRange(readings.Count(reading => Math.Abs(reading[4] - reading[2]) < 0.2), 15, 30);
            Assert.InRange((int)shown["marksOnPeak"], 22, 30);
        }

        Assert.Equal(3, (int)page["charted"]);
        Assert.Contains("flow", (string)page["stages"]);
    }

    [SkippableFact]
    public void A_click_enlarges_a_panel_a_drag_turns_the_cloud_and_a_guide_keeps_its_colours()
    {
        Must("simulate", "-o", scratch["c"], "--sensor", "vl53l8", "--guides", "1");
        Must("reconstruct", scratch["c"], "-o", scratch["r"], "--method", "naive", "--field-of-view-degrees", "60");
        using StoredResult result = StoredResult.Open(scratch["r"]);
        byte[] halves = [.. Enumerable.Range(0, 128 * 128).SelectMany(pixel => pixel < 64 * 128 ? (byte[])[255, 128, 0] : [0, 0, 255])];
        Write(result, Load() with { StoredGuides = (new GuideFormat(GuideValue.Byte, 3), [halves]) }, _ => new float[result.Pixels]);
        JsonNode page = Browser.Evaluate(scratch["report.html"], Helpers + """
            const widths = [boxOf("depth").width], before = pixelsOf("cloud").join();
            send("cloud", "pointerdown");
            send("cloud", "pointermove", 0.7, 0.5);
            send("cloud", "pointerup", 0.7, 0.5);
            await until(() => pixelsOf("cloud").join() !== before);
            send("depth", "click");
            widths.push(boxOf("depth").width);
            const histogramIsBeside = boxOf("histogram").top < boxOf("depth").bottom && boxOf("histogram").left > boxOf("depth").right;
            dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
            widths.push(boxOf("depth").width);
            const guide = [...pixelsOf("guide")];
            return { widths, histogramIsBeside, colours: [...guide.slice(0, 3), ...guide.slice(-4, -1)] };
            """);
        double[] widths = [.. page["widths"].AsArray().GetValues<double>()];
        Assert.True(widths[1] > 1.8 * widths[0] && widths[2] == widths[0], string.Join(' ', widths));
        Assert.True((bool)page["histogramIsBeside"]);
        Assert.Equal([255, 128, 0, 0, 0, 255], page["colours"].AsArray().GetValues<int>(), (first, second) => Math.Abs(first - second) < 9);
    }

    [SkippableFact]
    public void File_names_and_warnings_stay_text()
    {
        const string Name = "<b>é &amp; \"run\" <!--<script>", Warning = "</script><b>/*DATA*/ /*SCRIPT*/ \u2028";
        Must("simulate", "-o", scratch[Name], "--sensor", "vl53l8", "--guides", "1");
        Must("reconstruct", scratch[Name], "-o", scratch["r"], "--method", "naive");
        using StoredResult stored = StoredResult.Open(scratch["r"]), result = new(scratch["r"], stored.Run with { Warnings = [Warning] });
        Write(result, Load(Name), _ => new float[result.Pixels]);
        JsonNode page = Browser.Evaluate(scratch["report.html"], Helpers + """
            const [capture, warning] = ["capture", "warnings"].map(id => get(id).textContent);
            return { bold: document.querySelectorAll("b").length, title: document.title, capture, warning };
            """);
        Assert.Equal(0, (int)page["bold"]);
        Assert.Contains(Name, (string)page["title"]);
        Assert.Contains(Name, (string)page["capture"]);
        Assert.Equal(Warning, (string)page["warning"]);
    }

    [Fact]
    public void A_long_noisy_result_gives_a_small_page_that_spans_it_and_names_no_other_file()
    {
        Must("simulate", "-o", scratch["c"], "--sensor", "vl53l8", "--guide-size", "200x200", "--guides", "100");
        Must("reconstruct", scratch["c"], "-o", scratch["r"], "--method", "naive");
        using StoredResult result = StoredResult.Open(scratch["r"]);
        var random = new Random(1);

        // The middle map, which the size is first judged by, is the only one that packs well.
        Write(result, Load(), guide => [.. Enumerable.Range(0, result.Pixels).Select(_ => guide == 50 ? 0 : 60 * random.NextSingle())]);
        string page = File.ReadAllText(scratch["report.html"]);
        Assert.InRange(page.Length, HtmlReport.PictureBytes / 4, HtmlReport.PictureBytes + 200_000);
        Assert.Contains("\"map\":0,", page);
        Assert.Contains("\"map\":99,", page);
        Assert.DoesNotMatch(@"\b(src|href)=|url\(|https?://", page);
    }

    public void Dispose() => scratch.Dispose();

    private static double[] NumbersIn(string text) =>
        [.. Regex.Matches(text, @"\d[\d.]*").Select(number => double.Parse(number.Value, CultureInfo.InvariantCulture))];

    private MemoryCapture Load(string name = "c")
    {
        using var capture = Formats.Captures.Capture.Open(scratch[name], new Dictionary<string, string>());
        return MemoryCapture.Load(capture);
    }

    private void Write(StoredResult result, ICaptureSource source, Func<int, float[]> naive) =>
        new HtmlReport(result, source, result.Run.Width, result.Run.Height, naive).Write(scratch["report.html"], CancellationToken.None);
}

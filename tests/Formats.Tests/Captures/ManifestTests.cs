using System.Text;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Captures;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests;

public sealed class ManifestTests : IDisposable
{
    private readonly Lab lab = new();

    public void Dispose() => lab.Dispose();

    [Fact]
    public void A_clean_capture_reads_as_written_with_no_warning()
    {
        lab.AssertClean();
        Assert.Equal("", lab.Warnings());
    }

    [Theory]
    [InlineData(65001, true)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(12000, true)]
    [InlineData(28591, false)]
    public void Any_encoding_and_line_end_will_do(int codePage, bool mark)
    {
        Directory.Move(lab["guide"], lab["mesure été"]);
        var encoding = Encoding.GetEncoding(codePage);
        string text = File.ReadAllText(lab["capture.json"]).Replace(": \"guide\"", ": \"mesure été\"").Replace(", ", ",\r\n");
        File.WriteAllBytes(lab["capture.json"], [.. mark ? encoding.Preamble : [], .. encoding.GetBytes(text)]);
        lab.AssertClean();
    }

    [Theory]
    [InlineData("""{"photons": "photons.npy", "guide": "new\\frames", "bin_width_m": "0,05", /* a "note" */ "frames_per_guide": 4.0,}""")]
    [InlineData("""{"photons": ".\photons.npy", "guide": "new\frames\", "bin_width_m": 0,05, "frames_per_guide": 4} # it's checked""")]
    [InlineData("""
        {'photons': 'PHOTONS.NPY', 'guide': 'New/frames', 'bin_width_m': .05, 'frames_per_guide': 4, 'irf': None, 'interleaved': False}
        """)]
    [InlineData("""
        {“photons”: “photons.npy”, guide: "n\u0065w/frames/*.png", "bin_width_ps": 333.5640952, "frames_per_guide": "4"} // done
        """)]
    public void JSON_as_people_type_it_will_do(string json)
    {
        lab.SaveGuides("new/frames", "0.png", "1.png", "2.png", "3.png");
        File.WriteAllText(lab["capture.json"], json);
        lab.AssertClean();
    }

    [Fact]
    public void Accents_match_however_they_are_composed()
    {
        Directory.Move(lab["guide"], lab["e\u0301te\u0301: 1"]);
        lab.AssertClean("guide=./été: 1");
    }

    [Theory]
    [InlineData("""{"photons": "photons.npy", "range_ofset_m": 3}""", "nearest is range_offset_m")]
    [InlineData("""{"photons": "photons.npy", "irf_sigma": 3}""", "nearest is irf_sigma_m")]
    [InlineData("""{"version": 2, "new_key": 1}""", "version is 2")]
    [InlineData("""{"bins": 24, "bins": 25}""", "\"bins\" is given twice")]
    [InlineData("{\n\"bins\": 24\n\"axes\": 1}", "line 3")]
    [InlineData("""{"photons": "photons.npy"}""", "bin_width_m is missing")]
    [InlineData("""{"bin_width_m": 1}""", "photons is missing")]
    [InlineData("""{"photons": "photons.npy", "bin_width_m": 0.05, "bin_width_ps": 250}""", "Keep one")]
    [InlineData("""{"gate_m": [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]}""", "32 deep")]
    [InlineData("[]", "braces")]
    public void A_wrong_manifest_is_refused_by_its_cause(string json, string cause)
    {
        File.WriteAllText(lab["capture.json"], json);
        Assert.Contains(cause, lab.Refusal());
    }

    [Theory]
    [InlineData("bin_width_m=0", "--bin-width-m")]
    [InlineData("bin_width_m=5 cm", "must be a number")]
    [InlineData("range_offset_m=NaN", "range_offset_m")]
    [InlineData("frames_per_guide=1,000", "1.000 or 1000")]
    [InlineData("bins=24.5", "whole")]
    [InlineData("axes=fyxx", "each once")]
    [InlineData("gate_m=2:1", "near end")]
    [InlineData("gate_m=5:6", "no bin lies")]
    [InlineData("sensor=kestral", "kestrel")]
    [InlineData("pile_up=maybe", "true or false")]
    [InlineData("guide=elsewhere", "elsewhere")]
    [InlineData("sensor_corners=[[0,0],[16,12],[16,0],[0,12]]", "convex")]
    [InlineData("sensor_corners=[[0,0],[1,0],[1,1],[0,1]]", "guide pixels")]
    public void A_wrong_flag_is_refused_by_its_cause(string flag, string cause) => Assert.Contains(cause, lab.Refusal(flag));

    [Fact]
    public void Flags_win_over_the_file_in_either_unit()
    {
        const string Mirrored = "sensor_corners=[[16,0],[0,0],[0,12],[16,12]]";
        SensorDescription sensor = lab.Load("bin_width_ps=1000", "range_offset_m=-1,5", "gate_m=:2", Mirrored).Sensor;
        Assert.Equal(0.149896229, sensor.BinWidthMetres, 1e-12);
        Assert.Equal((-1.5, double.NegativeInfinity, 2), (sensor.RangeOffsetMetres, sensor.GateNearMetres, sensor.GateFarMetres));
        Assert.Equal(new GuidePoint(16, 0), sensor.Corners.Value.Origin);
    }

    [Fact]
    public void A_preset_fills_absent_keys_only()
    {
        lab.Save("photons.npy", Lab.Histograms(12 * 48, 144, 20, 1, 6), 12, 6, 8, 144);
        SensorDescription sensor = lab.Load("sensor=vl53l8", "bin_width_m=null", "frames_per_guide=null", "irf_sigma_m=0.07").Sensor;
        Assert.Equal((0.0375, 0.07, 0), (Math.Round(sensor.BinWidthMetres, 4), sensor.PulseSigmaMetres, sensor.RangeOffsetMetres));
        Assert.Equal((4, true), (sensor.FramesPerGuide, sensor.Interleaved));
        Assert.Contains("16 for the quantic4x4", lab.Refusal("sensor=quantic4x4"));
    }

    [Theory]
    [InlineData("irf_sigma_m=null", "gate_m=0.1:")]
    [InlineData("guide=null", "frames_per_guide=5")]
    [InlineData("guide_step=2", "sensor_corners=[[16,0],[0,0],[0,12],[16,12]]")]
    [InlineData("guide=./guide/2.png", "no_photon=NaN")]
    public void The_resolved_keys_are_a_manifest_that_reads_the_same_from_elsewhere(params string[] flags)
    {
        using Capture first = lab.Open(flags);
        Directory.CreateDirectory(lab["elsewhere"]);
        File.WriteAllText(lab["elsewhere/capture.json"], first.ResolvedKeys.ToJsonString());
        using Capture second = Capture.Open(lab["elsewhere"], new Dictionary<string, string>());
        Assert.Equal(CaptureKeys.All.Select(key => key.Name).Prepend("version"), first.ResolvedKeys.Select(pair => pair.Key));
        Assert.True(JsonNode.DeepEquals(first.ResolvedKeys, second.ResolvedKeys));
        Assert.Equal(first.Sensor, second.Sensor);
        Assert.Equal(MemoryCapture.Load(first).PhotonTimes, MemoryCapture.Load(second).PhotonTimes);
    }

    [Fact]
    public void Found_corners_replace_auto()
    {
        using Capture capture = lab.Open("sensor_corners=auto");
        Assert.True(capture.WantsRegistration);
        capture.SetCorners(new SensorCorners(new(1, 2), new(15, 2), new(15, 11), new(1, 11)));
        Assert.False(capture.WantsRegistration);
        Assert.Equal("[[1,2],[15,2],[15,11],[1,11]]", capture.ResolvedKeys["sensor_corners"].ToJsonString());
    }

    [Fact]
    public void The_manual_describes_every_key()
    {
        string manual = File.ReadAllText(Path.Combine(Checkout.Root, "docs", "capture-format.md"));
        Assert.All(CaptureKeys.All, key => Assert.Contains($"`{key.Name}`", manual));
    }
}

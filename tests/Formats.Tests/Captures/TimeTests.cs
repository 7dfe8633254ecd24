using SpadFast.Engine.Sources;

namespace SpadFast.Formats.Tests;

public sealed class TimeTests : IDisposable
{
    private static readonly string[] TimeFiles = ["photon_times=./spad.txt", "guide_times=./camera.txt"];

    private readonly Lab lab = new();

    public void Dispose() => lab.Dispose();

    [Theory]
    [InlineData(4, 0.125, 2.875, "frames_per_guide=4")]
    [InlineData(4, -1.0 / 3, 10.0 / 3, "frames_per_guide=3")]
    [InlineData(4, -1, 3.4, "frames_per_guide=2.5", "first_photon_time=-1")]
    [InlineData(2, 0.0625, 1.4375, "guide_step=2")]
    [InlineData(1, -11.0 / 24, 11.0 / 24, "guide=./guide/0.png")]
    [InlineData(1, -11.0 / 24, 11.0 / 24, "guide=null", "frames_per_guide=null")]
    [InlineData(2, -0.4, 1.8, "guide=null", "frames_per_guide=5")]
    public void Keys_place_the_frames_among_the_guides(int guides, double first, double last, params string[] flags)
    {
        MemoryCapture capture = lab.Load(flags);
        Assert.Equal(Enumerable.Range(0, guides).Select(guide => (double)guide), capture.GuideTimes);
        Assert.Equal(first, capture.PhotonTimes[0], 1e-12);
        Assert.Equal(last, capture.PhotonTimes[^1], 1e-12);
    }

    [Fact]
    public void Frames_per_guide_is_inferred_only_where_one_division_is_whole()
    {
        Assert.Contains("4 frames between two guides, or 3 for each", lab.Refusal("frames_per_guide=null"));
        lab.SaveGuides("guide", "4.png");
        Assert.Equal(3, lab.Load("frames_per_guide=null").Sensor.FramesPerGuide);
        lab.SaveGuides("guide", "5.png");
        Assert.Contains("first_photon_time to 0.25; if it comes before, to -0.75", lab.Warnings("frames_per_guide=null"));
    }

    [Fact]
    public void Frames_and_guides_that_miss_each_other_are_pointed_out()
    {
        Assert.Contains("8 of the 12 photon frames", lab.Warnings("frames_per_guide=1"));
        Assert.Contains("2 of the 4 guides", lab.Warnings("frames_per_guide=100"));
        Assert.Contains("no photon frame lies near a guide", lab.Refusal("first_photon_time=50"));
    }

    [Fact]
    public void Time_files_keep_nanoseconds_beside_a_date()
    {
        File.WriteAllLines(lab["camera.txt"], ["1700000000.00", "1700000000.04", "1700000000.08", "1700000000.16"]);
        static string Row(int frame) => $"{frame},{1_700_000_000_000_000_001 + ((frame - 1) * 10_000_000L)}";
        File.WriteAllLines(lab["spad.txt"], ["frame,t_ns", .. Enumerable.Range(0, 12).Select(Row)]);
        MemoryCapture capture = lab.Load(TimeFiles);
        Assert.Equal([0, 0.04, 0.08, 0.16], capture.GuideTimes);
        Assert.Equal(1e-9, capture.PhotonTimes[1], 1e-15);
        Assert.Equal((0.04, 4), (Math.Round(capture.Sensor.GuidePeriodSeconds, 9), Math.Round(capture.Sensor.FramesPerGuide, 6)));
        Assert.Contains("guide_times", lab.Refusal(TimeFiles[0]));
    }

    [Theory]
    [InlineData("0\n1\n2", "holds 3 times, but there are 4 guides")]
    [InlineData("0\n1\n1\n2", "time 3 (1) is not later")]
    [InlineData("100\n101\n102\n103", "share a clock")]
    public void Times_that_cannot_be_right_are_refused(string guideTimes, string cause)
    {
        lab.Save("spad.txt", [.. Enumerable.Range(0, 12).Select(frame => frame / 4f)], 12, 1);
        File.WriteAllText(lab["camera.txt"], guideTimes);
        Assert.Contains(cause, lab.Refusal(TimeFiles));
    }

    [Fact]
    public void Two_files_in_different_units_are_refused_until_one_names_its_unit()
    {
        string[] milliseconds = [.. Enumerable.Range(0, 12).Select(frame => $"{5 + (10 * frame)}")];
        File.WriteAllLines(lab["camera.txt"], ["0", "0.04", "0.08", "0.12"]);
        File.WriteAllLines(lab["spad.txt"], milliseconds);
        Assert.Contains("different units", lab.Refusal(TimeFiles));
        File.WriteAllLines(lab["spad.txt"], ["Zeit [Millisekunden]", .. milliseconds]);
        Assert.Equal(0.115, lab.Load(TimeFiles).PhotonTimes[^1], 1e-12);
    }
}

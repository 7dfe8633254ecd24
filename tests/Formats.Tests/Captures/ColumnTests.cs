using SpadFast.Engine;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Files;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests;

/// <summary>Lists of times and measured pulses, as people save them.</summary>
public sealed class ColumnTests : IDisposable
{
    private const double BinMetres = 0.05, BinPicoseconds = BinMetres / 0.000149896229;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("0.5\n1.25\n3.75")]
    [InlineData("# camera 1, left\ntime (s)\n\n 5e-1 \n1.25 # late\n% gap\n+3.75,\n\n")]
    [InlineData("Zeit, in Sekunden\n0,50\n1,25\n3,75")]
    [InlineData("\"0,5\"\n\"1,25\"\n\"3,75\"")]
    [InlineData("frame;t\n7;0,5\n8;1,25\n10;3,75\n;")]
    [InlineData(",t\n0,0.5\n1,1.25\n2,3.75")]
    [InlineData("1\t0,5\n2\t1,25\n3\t3,75")]
    [InlineData("0.5,1.25,3.75")]
    [InlineData("2024-05-01 run 3\nt\n0.5\n1.25\n3.75")]
    [InlineData("ElapsedTimeMs,frame\n500,0\n1250,1\n3750,2")]
    [InlineData("gain,exposure_us,time_us\n2,100,500000\n2,110,1250000\n2,120,3750000")]
    [InlineData("500 ms\n1250 ms\n3750 ms")]
    [InlineData("1 699 999.5\n1 700 000.25\n1 700 002.75")]
    [InlineData("# timecode format v2\n500\n1250\n3750")]
    [InlineData("2025-03-10T23:59:59.5\n2025-03-11T00:00:00.25\n2025-03-11T00:00:02.75")]
    [InlineData("23:59:59.500\n00:00:00.250\n00:00:02.750")]
    [InlineData("1700000000500\n1700000001250\n1700000003750")]
    [InlineData("#timestamp [ns],filename\n1700000000500000000,0.png\n1700000001250000000,1.png\n1700000003750000000,2.png")]
    [InlineData("sec,nsec\n1700000000,500000000\n1700000001,250000000\n1700000003,750000000")]
    public void Times_are_found_among_other_columns_and_brought_to_seconds(string text) =>
        Assert.Equal([0, 0.75, 3.25], Seconds(text), (a, b) => Math.Abs(a - b) < 1e-9);

    [Theory]
    [InlineData("0,0\n1,40\n2,80", "times.txt")]
    [InlineData("0.1 0.2\n0.3 0.4\n0.5 0.6", "more than one place")]
    [InlineData("0.1\n0.2\nlost\n0.4", "line 3")]
    [InlineData("0.l\n0.2\n0.3\n0.4", "line 1")]
    [InlineData("1\n2 3\n4\n5\n6", "line 2")]
    [InlineData("time", "times.txt")]
    public void A_list_with_two_readings_or_none_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidInputException>(() => Seconds(text)).Message);

    [Theory]
    [InlineData("host_time", 1)]
    [InlineData("2", 2)]
    public void A_heading_or_a_number_after_the_colon_settles_the_column(string column, double step)
    {
        const string Text = "host_time,sensor_time\n0.5,0.25\n1.5,2.25\n2.5,4.25";
        Assert.Contains("times.txt:sensor_time", Assert.Throws<InvalidInputException>(() => Seconds(Text)).Message);
        Assert.Equal([0, step, 2 * step], Seconds(Text, column));
    }

    [Theory]
    [InlineData("counts\n3\n1250\n12500\n800\n2")]
    [InlineData("bin,counts\n0,3\n1,\"1,250\"\n2,\"12,500\"\n3,800\n4,2")]
    [InlineData("#channels per curve\n65536\n#curve\n0\n#ns/channel\n0.3336\n#counts\n3\n1250\n12500\n800\n2")]
    public void No_header_or_separator_passes_for_a_value_of_the_pulse(string text) =>
        Assert.Equal([3, 1250, 12500, 800, 2], PulseFile.Read(Saved(text, null), BinMetres));

    [Theory]
    [InlineData("time (ps)", 16, 1)]
    [InlineData("t_ns", 50, 1e-3)]
    public void A_pulse_with_its_own_times_is_resampled_to_bins(string heading, int stepPicoseconds, double unit)
    {
        const double SigmaBins = 2;
        IEnumerable<string> rows =
            from step in Enumerable.Range(0, 8000 / stepPicoseconds)
            let picoseconds = step * stepPicoseconds
            let sigmas = (picoseconds - 4000) / BinPicoseconds / SigmaBins
            select FormattableString.Invariant($"{picoseconds * unit:0.###}\t{1e4 * Math.Exp(-0.5 * sigmas * sigmas):0}");
        double[] pulse = PulseFile.Read(Saved(string.Join('\n', [$"{heading}\tcounts", .. rows]), null), BinMetres);
        int top = Array.IndexOf(pulse, pulse.Max());
        double variance = pulse.Select((value, bin) => value * (bin - top) * (bin - top)).Sum() / pulse.Sum();
        Assert.Equal((SigmaBins * SigmaBins) + (1.0 / 12), variance, 0.05);
    }

    private double[] Seconds(string text, string column = null) =>
        new TimeFile(Saved(text, column), count: 3, "guides", stopped: false).Seconds();

    private Location Saved(string text, string column)
    {
        File.WriteAllText(folder["times.txt"], text);
        return new Location(folder["times.txt"], null, column);
    }
}

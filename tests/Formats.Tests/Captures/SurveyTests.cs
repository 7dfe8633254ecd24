using SpadFast.Engine;
using SpadFast.Formats.Captures;

namespace SpadFast.Formats.Tests;

/// <summary>What is estimated and checked from the leading stretch.</summary>
public sealed class SurveyTests : IDisposable
{
    private const int Pixels = 24 * 32, Bins = 100;

    private readonly Lab lab = new();

    public void Dispose() => lab.Dispose();

    [Theory]
    [InlineData(0.6, 40, 10)]
    [InlineData(1.5, 2, 2)]
    [InlineData(4, 30, 100)]
    public void The_pulse_width_is_found_within_a_tenth(double sigmaBins, int signal, int background)
    {
        Save(Lab.Histograms(4 * Pixels, Bins, signal, sigmaBins, background));
        Assert.InRange(lab.Load("irf_sigma_m=null").Sensor.PulseSigmaMetres / 0.05, 0.9 * sigmaBins, 1.1 * sigmaBins);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(20_000, false)]
    [InlineData(1.0 / 37, false)]
    [InlineData(1771.2, true)]
    public void The_worth_of_a_photon_is_found_in_scaled_counts(double scale, bool rounded)
    {
        float Scaled(ushort count) => (float)(rounded ? Math.Round(count * scale) : count * scale);
        Save([.. Lab.Histograms(4 * Pixels, Bins, 20, 1, 30).Select(Scaled)]);
        Assert.Equal(1, lab.Load().Sensor.CountsPerPhoton / scale, 0.001);
    }

    [Fact]
    public void It_is_found_from_the_noise_where_each_pixel_has_its_own_gain()
    {
        static float Gain(int index) => 0.009f + (0.002f * (index / Bins % 101) / 101);
        Save([.. Lab.Histograms(4 * Pixels, Bins, 20, 1, 300).Select((count, index) => count * Gain(index))]);
        Assert.Equal(0.01, lab.Load().Sensor.CountsPerPhoton, 0.0015);
    }

    [Fact]
    public void A_measured_pulse_loses_its_background_and_gives_its_width()
    {
        static double Count(int bin) => 5 + (1000 * Math.Exp(-0.5 * Math.Pow((bin - 70) / 2.0, 2)));
        File.WriteAllLines(lab["irf.txt"], Enumerable.Range(0, 200).Select(bin => $"{Count(bin)}"));
        SensorDescription sensor = lab.Load("irf=./irf.txt").Sensor;
        Assert.Equal(0.1, sensor.PulseSigmaMetres, 0.003);
        Assert.Equal((17, 1), (sensor.PulseShape.Length, sensor.PulseShape.Span[8]));
    }

    [Fact]
    public void Background_alone_is_pointed_out_and_a_slope_through_all_bins_is_not()
    {
        Save(Lab.Histograms(4 * Pixels, Bins, 0, 1, 30));
        Assert.Contains("no peak", lab.Warnings());
        Save([.. Enumerable.Range(0, 4 * Pixels * Bins).Select(index => (ushort)(index % Bins == index / Bins % Pixels % Bins ? 9 : 1))]);
        Assert.DoesNotContain("no peak", lab.Warnings());
        Save(new ushort[4 * Pixels * Bins]);
        Assert.Contains("no photon", lab.Warnings());
    }

    [Theory]
    [InlineData(0.72, "far end")]
    [InlineData(-0.01, "near end")]
    public void Returns_at_an_end_of_the_range_are_pointed_out(double firstRange, string end)
    {
        Save(Lab.Histograms(4 * Pixels, Bins, 20, 1, 5, firstRange));
        Assert.Contains($"cut off at the {end}", lab.Warnings());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1023)]
    public void A_code_for_no_detection_read_as_a_range_is_pointed_out(ushort code)
    {
        lab.Save("photons.npy", [.. Lab.Binary().Select(bin => bin == ushort.MaxValue ? code : bin)], Lab.Frames, Lab.Rows, Lab.Columns);
        Assert.Contains($"in one bin, {code}. If that value means no detection", lab.Warnings());
    }

    [Fact]
    public void Photons_past_the_last_bin_are_pointed_out()
    {
        lab.Save("photons.npy", Lab.Binary(), Lab.Frames, Lab.Rows, Lab.Columns);
        Assert.Contains("past the last of the 13 bins", lab.Warnings("bins=13"));
    }

    [Fact]
    public void Statistics_give_the_light_and_the_bad_pixels()
    {
        ushort[] counts = Lab.Histograms(4 * Pixels, Bins, 20, 1, 10);
        for (int frame = 0; frame < 4; frame++)
        {
            counts.AsSpan(((frame * Pixels) + 35) * Bins, Bins).Clear();
            counts.AsSpan(((frame * Pixels) + 100) * Bins, Bins).Fill(3);
        }

        Save(counts);
        using Capture capture = lab.Open();
        var statistics = CaptureStatistics.Of(capture);
        Assert.Equal(120, statistics.PhotonsPerPixel, 2.0);
        Assert.Equal(2, statistics.SignalToBackground, 0.1);
        Assert.Equal([(1, 3)], statistics.DeadPixels);
        Assert.Equal([(3, 4)], statistics.HotPixels);
    }

    private void Save<T>(T[] counts)
        where T : unmanaged => lab.Save("photons.npy", counts, 4, 24, 32, Bins);
}

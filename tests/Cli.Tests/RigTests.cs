using System.Text.Json.Nodes;
using SpadFast.Tests;
using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

/// <summary>Simulated rigs with the faults of real ones, from the recordings to depth.</summary>
public sealed class RigTests : IDisposable
{
    private const string Sensor = "--array 24x32 --guide-size 256x192 --bins 150 --bin-width-m 0.04 --irf-sigma-m 0.035 "
        + "--binary false --frames-per-guide 6";

    private const string Light = "--ppp 600 --sbr 3", Narrow = "--sensor-corners [[16,12],[240,12],[240,180],[16,180]]";

    private readonly ScratchFolder scratch = new();

    [Theory]
    [InlineData("--fog 4", "")]
    [InlineData("--bins-reversed --wrap-before-m 0.9", "")]
    [InlineData("--hot-rows 0.1", "")]
    [InlineData("--photon-lag -0.8", "")]
    [InlineData("--camera-distortion -0.2 --array-offset-m -0.08,0.02,0", Narrow)]
    public void A_fault_that_the_owner_names_or_the_data_show_costs_little(string faults, string both)
    {
        Simulate("sound", $"{Light} {both}");
        Simulate("faulty", $"{Light} {both} {faults}");
        Assert.InRange(Off("faulty"), 0, (1.5 * Off("sound")) + 0.02);
    }

    [Theory]
    [InlineData("--skew-bins 3 --uneven-bins 0.3 --tail-m 0.1")]
    [InlineData("--skew-bins 1 --glass 3 --bins-reversed --hot-pixels 0.02 --fog 1")]
    public void A_calibration_mends_hidden_faults_together(string faults)
    {
        Simulate("sound", Light);
        Must(["calibrate", "-o", scratch["rig.npz"], .. CalibrateFlags("faulty", $"{Light} {faults}")]);
        Assert.True(File.Exists(scratch["rig.png"]));
        double most = (1.5 * Off("sound")) + 0.02;
        Assert.InRange(Off("faulty", "--calibration", scratch["rig.npz"]), 0, most);
        Assert.InRange(Off("faulty"), 2 * most, 1);
    }

    [Fact]
    public void Pile_up_is_corrected_when_told_and_warned_of_when_not()
    {
        Simulate("sound", "--ppp 600 --sbr 0.3");
        Simulate("faulty", "--ppp 3000 --sbr 0.3 --pulses-per-frame 200");
        Assert.InRange(Off("faulty"), 0, (1.5 * Off("sound")) + 0.02);
        JsonObject keys = JsonNode.Parse(File.ReadAllText(scratch["faulty/capture.json"])).AsObject();
        keys.Remove("pulses_per_frame");
        File.WriteAllText(scratch["faulty/capture.json"], keys.ToJsonString());
        Assert.Contains("pulses_per_frame", Warnings("faulty").Replace('-', '_'));
    }

    [Fact]
    public void A_cover_glass_is_warned_of_and_a_sound_rig_is_not()
    {
        Simulate("sound", Light);
        Simulate("faulty", $"{Light} --glass 2");
        Assert.Equal("", Warnings("sound"));
        Assert.Contains("calibrat", Warnings("faulty"));
    }

    [Fact]
    public void Corners_and_lag_are_found_together_through_a_lens()
    {
        // In a short, steady pan a lag looks like a shift of the array. Objects that move on their own tell the two apart.
        const string Both = $"{Light} {Narrow} --guides 12";
        Simulate("sound", Both, "movers");
        Simulate("faulty", $"{Both} --photon-lag 0.7 --camera-distortion -0.15 --array-offset-m 0.05,0,0", "movers");
        Assert.InRange(Off("faulty", "--sensor-corners", "auto"), 0, (1.5 * Off("sound")) + 0.03);
        Assert.Equal(0.7, (double)JsonNode.Parse(File.ReadAllText(scratch["faulty-out/run.json"]))["capture"]["photon_lag"], 0.2);
    }

    [Theory]
    [InlineData("--laser-off", "wall")]
    [InlineData("--empty", "wall")]
    [InlineData("--wall", "laser-off")]
    [InlineData("--wall", ".")]
    public void A_recording_that_is_not_what_it_is_said_to_be_is_refused(string flag, string recording)
    {
        string[] flags = CalibrateFlags("rig", Light);
        string[] distance = flag == "--wall" ? flags[Array.IndexOf(flags, "--wall-m")..] : [];
        Run(["calibrate", "-o", scratch["rig.npz"], flag, scratch[$"rig/{recording}"], .. distance]).AssertFailed(2, flag);
        Assert.False(File.Exists(scratch["rig.npz"]));
    }

    [Fact]
    public void A_dim_recording_is_refused() =>
        Run(["calibrate", "-o", scratch["rig.npz"], .. CalibrateFlags("rig", "--ppp 0.3")]).AssertFailed(2, "photons");

    [Fact]
    public void A_calibration_of_another_shape_is_refused()
    {
        Must(["calibrate", "-o", scratch["rig.npz"], .. CalibrateFlags("rig", Light)]);
        Must("simulate", "-o", scratch["other"], "--sensor", "vl53l8");
        Run("reconstruct", scratch["other"], "-o", scratch["out"], "--calibration", scratch["rig.npz"]).AssertFailed(2, "rig.npz", "24");
    }

    public void Dispose() => scratch.Dispose();

    private Outcome Simulate(string name, string flags, string scene = "room")
    {
        string[] words = $"{Sensor} {flags}".Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return Must(["simulate", "-o", scratch[name], "--json", "--scene", scene, .. words]);
    }

    private string[] CalibrateFlags(string name, string flags) =>
        [.. Simulate(name, $"{flags} --recordings").Json["calibrate_flags"].AsArray().Select(word => (string)word)];

    private JsonNode Reconstruct(string name, params string[] flags) =>
        Must(["reconstruct", scratch[name], "-o", scratch[$"{name}-out"], "--force", "--json", .. flags]).Json;

    private string Warnings(string name) => string.Join(' ', Reconstruct(name)["warnings"].AsArray());

    /// <summary>The share of pixels over 5 cm off, in the maps that have photons on both sides whatever the lag.</summary>
    private double Off(string name, params string[] flags)
    {
        Reconstruct(name, ["--frames", "2:5", .. flags]);
        return 1 - (double)Must("score", scratch[$"{name}-out"], "--truth", scratch[$"{name}/truth.npy"], "--json").Json["within_5cm"];
    }
}

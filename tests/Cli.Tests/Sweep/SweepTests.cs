using System.Globalization;
using SpadFast.Formats.Images;
using SpadFast.Tests;
using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

public sealed class SweepTests : IDisposable
{
    private static readonly string[] Scene = ["--sensor", "small", "--guides", "3", "--scene", "shift"];
    private static readonly string[] TwoMethods = ["--methods", "naive,full"];

    private readonly ScratchFolder scratch = new();

    [Fact]
    public void Each_study_gives_a_row_for_each_method_and_its_plots()
    {
        string[] studies = ["--sbr", "4", "--ppp", "2,32", "--speed-factors", "2", "--frame-counts", "1"];
        Outcome outcome = Must(["sweep", "-o", scratch["s"], .. Scene, "--backend", "cpu", .. studies]);
        string[][] table = Table("s");
        const string heading = "study,sbr,ppp,speed_factor,frames_per_guide,method,rmse_m,within_3cm_percent,within_5cm_percent,passes";
        Assert.Equal(heading, string.Join(',', table[0]));
        string[] points = ["grid,4,2,1,100", "grid,4,32,1,100", "speed,16,64,2,100", "frames,16,64,1,1"];
        string[] methods = ["naive", "xy", "paper", "full"];
        IEnumerable<string> runs = from point in points from method in methods select $"{point},{method}";
        Assert.Equal(runs, table.Skip(1).Select(row => string.Join(',', row[..6])));
        Assert.Equal(16, table.Skip(1).Select(row => string.Join(',', row[6..9])).Distinct().Count());
        Assert.Contains("at 4 of 4 points", outcome.Output);
        Assert.Contains("16/16 runs", outcome.Error);
        string[] plots = ["grid-rmse", "grid-3cm", "grid-5cm", "speed", "frames"];
        Assert.All(plots, name => Assert.InRange(GreyImage.Read(scratch[$"s/{name}.png"]).Values.Distinct().Count(), 20, int.MaxValue));
    }

    [Fact]
    public void A_row_is_what_simulate_reconstruct_and_score_give()
    {
        Must(Grid("s", "--ppp", "8"));
        Must(["simulate", "-o", scratch["c"], .. Scene, "--ppp", "8", "--sbr", "16"]);
        Must("reconstruct", scratch["c"], "-o", scratch["r"], "--backend", "cpu");
        double rmse = (double)Must("score", scratch["r"], "--truth", scratch["c/truth.npy"], "--json").Json["rmse_m"];
        Assert.Equal(rmse, double.Parse(Table("s")[^1][6], CultureInfo.InvariantCulture), 0.01 * rmse);
    }

    [Fact]
    public void A_sweep_cut_off_in_mid_line_resumes_to_the_same_table_without_redoing_rows()
    {
        Must(Grid("whole", "--ppp", "1,8"));
        string[] lines = File.ReadAllLines(scratch["whole/sweep.jsonl"]);
        Directory.CreateDirectory(scratch["cut"]);
        File.WriteAllText(scratch["cut/sweep.jsonl"], string.Join('\n', lines[..4]) + "\n" + lines[4][..30]);
        Assert.Contains("after 3 of 4 runs", Must(Grid("cut", "--ppp", "1,8", "--resume")).Error);
        Assert.Equal(Table("whole"), Table("cut"));
        Assert.Equal(lines[..4], File.ReadAllLines(scratch["cut/sweep.jsonl"])[..^1]);
    }

    [Fact]
    public void An_earlier_sweep_is_kept_unless_forced_and_resumed_only_with_its_settings()
    {
        Must(Grid("s", "--ppp", "1"));
        string before = File.ReadAllText(scratch["s/sweep.jsonl"]);
        Run(Grid("s", "--ppp", "1")).AssertFailed(2, "--resume", "--force");
        Run(Grid("s", "--ppp", "1", "--resume", "--seed", "2")).AssertFailed(2, "seed: 1, now 2");
        Assert.Equal(before, File.ReadAllText(scratch["s/sweep.jsonl"]));
        File.AppendAllText(scratch["s/sweep.jsonl"], "{}\n");
        Run(Grid("s", "--ppp", "1", "--resume")).AssertFailed(2, "damaged");
        Must(Grid("s", "--ppp", "2", "--force"));
        Assert.Equal(["ppp", "2", "2"], Table("s").Select(row => row[2]));
    }

    [Theory]
    [InlineData("--methods best", "'best'")]
    [InlineData("--methods hvsr", "--weights")]
    [InlineData("--weights none.pth", "none.pth")]
    [InlineData("--studies all", "grid,speed,frames")]
    [InlineData("--ppp 1,500", "cannot hold 500")]
    [InlineData("--sbr x", "--sbr")]
    [InlineData("--guides 100000", "memory")]
    public void A_bad_flag_is_refused_before_any_work(string flags, string words)
    {
        Run(["sweep", "-o", scratch["s"], .. flags.Split(' ')]).AssertFailed(2, words);
        Assert.False(Path.Exists(scratch["s"]));
    }

    public void Dispose() => scratch.Dispose();

    private string[] Grid(string folder, params string[] flags) =>
        ["sweep", "-o", scratch[folder], .. Scene, "--backend", "cpu", "--studies", "grid", .. TwoMethods, "--sbr", "16", .. flags];

    /// <summary>Without the last column, which is a time.</summary>
    private string[][] Table(string folder) => [.. File.ReadAllLines(scratch[$"{folder}/sweep.csv"]).Select(line => line.Split(',')[..^1])];
}

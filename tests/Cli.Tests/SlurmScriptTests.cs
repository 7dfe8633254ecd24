using System.Diagnostics;
using System.Runtime.Versioning;
using SpadFast.Tests;

namespace SpadFast.Cli.Tests;

/// <summary>What cluster/spadfast-slurm.sh asks of sbatch, with stand-ins for Slurm. cluster/try-slurm.sh tries a real one.</summary>
[UnsupportedOSPlatform("windows")]
public sealed class SlurmScriptTests : IDisposable
{
    private readonly ScratchFolder scratch = new();
    private readonly Dictionary<string, string> environment = [];
    private string warnings;

    public SlurmScriptTests()
    {
        StandIn("spadfast", """echo '{"frames": [0, 5000]}'""");
        StandIn("sbatch", """echo "$* ${SBATCH_ARRAY_INX:+--array}" | sed 's/ --as-.* --parts / --parts /' >>calls; wc -l <calls""");
        StandIn("squeue", "seq 1 9");
        StandIn("scontrol", "echo 'MaxArraySize            = 1001'");
    }

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("MaxArraySize   = 1001", 1001)]
    [InlineData("MaxArraySize   = 4000; SchedulerParameters = defer,max_array_tasks=300", 300)]
    public void There_are_no_more_parts_than_the_cluster_allows(string settings, int parts)
    {
        StandIn("scontrol", $"echo '{settings}'");
        string[] calls = Submit("--parts", "2000");
        Assert.Contains($"--array 0-{parts - 1} ", calls[0]);
        Assert.All(calls, call => Assert.Contains($"--parts {parts}", call));
        Assert.Contains($"is {parts}", warnings);
    }

    [Theory]
    [InlineData("--array=0-7%2")]
    [InlineData("--array=%2")]
    [InlineData("-a1-8%2")]
    [InlineData("--array", "--sbatch", "0-7%2")]
    public void A_users_array_limits_the_parts_and_stays_off_the_merge(params string[] option)
    {
        environment["SBATCH_ARRAY_INX"] = "0-99";
        string[] calls = Submit(["--parts", "8", "--sbatch", .. option, "--sbatch", "--time=30"]);
        Assert.Contains("--array 0-7%2 --time=30 ", calls[0]);
        Assert.Contains(".log --time=30 --dependency afterok:1 ", calls[1]);
        Assert.DoesNotContain("--array", calls[1]);
    }

    [Theory]
    [InlineData("--dependency=afterok:77")]
    [InlineData("-dafterok:77")]
    [InlineData("-d", "--sbatch", "afterok:77")]
    public void A_users_dependency_is_kept_on_resubmission(params string[] option)
    {
        Submit(["--parts", "2", "--sbatch", .. option]);
        string[] calls = Submit(["--parts", "2", "--sbatch", .. option]);
        Assert.Contains("--dependency=afterok:77 ", calls[0]);
        Assert.Contains("--dependency=afterok:77,afterany:1:2 ", calls[2]);
        Assert.Contains("--dependency afterok:3 ", calls[3]);
    }

    [Fact]
    public void A_dependency_on_one_job_or_another_gets_a_job_of_its_own()
    {
        Submit("--parts", "2");
        string[] calls = Submit("--parts", "2", "--sbatch", "--dependency=afterok:77?afterok:78");
        Assert.Contains("--dependency=afterok:77?afterok:78 --wrap", calls[2]);
        Assert.Contains("--dependency=afterok:3,afterany:1:2 ", calls[3]);
    }

    private void StandIn(string program, string script)
    {
        File.WriteAllText(scratch[program], $"#!/bin/sh\n{script}\n");
        File.SetUnixFileMode(scratch[program], UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
    }

    /// <summary>Returns the arguments of every call of sbatch so far. A call's number, from 1, is its job's.</summary>
    private string[] Submit(params string[] arguments)
    {
        string script = Path.Combine(Checkout.Root, "cluster", "spadfast-slurm.sh");
        var start = new ProcessStartInfo("bash", [script, .. arguments, "capture", "-o", "out"])
        {
            WorkingDirectory = scratch.Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["PATH"] = $"{scratch.Root}:/usr/bin:/bin", ["SPADFAST"] = scratch["spadfast"] },
        };
        environment.ToList().ForEach(start.Environment.Add);
        using Process submission = Process.Start(start);
        warnings = submission.StandardError.ReadToEnd();
        submission.WaitForExit();
        Assert.True(submission.ExitCode == 0, warnings);
        return File.ReadAllLines(scratch["calls"]);
    }
}

using System.Diagnostics;
using System.Text.Json.Nodes;

namespace SpadFast.Cli.Tests;

/// <summary>How a command ended, and what it printed.</summary>
internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    public JsonNode Json => JsonNode.Parse(Output);

    /// <summary>Asserts an exit code and a short message that has each of the words.</summary>
    public void AssertFailed(int exitCode, params string[] words)
    {
        Assert.True(ExitCode == exitCode, $"exit code {ExitCode}: {Error}");
        Assert.Contains("error: ", Error);
        Assert.DoesNotContain("   at ", Error);
        Assert.All(words, word => Assert.Contains(word, Error));
    }
}

/// <summary>Runs spadfast as a user would.</summary>
internal static class CommandLine
{
    /// <summary>In this process.</summary>
    public static Outcome Run(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        int exitCode = CommandRunner.Run(arguments, new Terminal(output, error), CancellationToken.None);
        return new Outcome(exitCode, output.ToString(), error.ToString());
    }

    public static Outcome Must(params string[] arguments)
    {
        Outcome outcome = Run(arguments);
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        return outcome;
    }

    /// <summary>As a process of its own, for signals and changes to the environment.</summary>
    public static Process Start(string[] arguments, params (string Name, string Value)[] environment)
    {
        string program = Path.Combine(AppContext.BaseDirectory, "spadfast");
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach ((string name, string value) in environment)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start);
    }

    public static Outcome Finish(Process process)
    {
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        string error = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return new Outcome(process.ExitCode, output.Result, error);
    }
}

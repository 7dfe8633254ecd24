using System.CommandLine;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Nodes;

namespace SpadFast.Cli;

/// <summary>A running command's arguments and its ways of speaking. Results go to standard output, all else to standard error.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The caller of Progress owns the meter.")]
internal sealed class CommandContext(ParseResult parsed, Terminal terminal, bool json, bool quiet, CancellationToken cancellation)
{
    private readonly List<string> warnings = [];
    private readonly long startTicks = Stopwatch.GetTimestamp();
    private ProgressMeter? meter;

    /// <summary>The object that --json prints when the command has ended.</summary>
    public JsonObject Json { get; } = [];

    /// <summary>Whether --json was given.</summary>
    public bool WantsJson => json;

    /// <summary>Set by Ctrl-C and SIGTERM.</summary>
    public CancellationToken Cancellation => cancellation;

    /// <summary>Since the command started.</summary>
    public double Seconds => Stopwatch.GetElapsedTime(startTicks).TotalSeconds;

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>For a command that prints its whole result and still fails, as a failed check does.</summary>
    public ExitCode ExitCode { get; set; }

    public T? Get<T>(Option<T> option) => parsed.GetValue(option);

    public T? Get<T>(Argument<T> argument) => parsed.GetValue(argument);

    /// <summary>Whether the user typed the option.</summary>
    public bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>A line of the result for people. --json leaves it out.</summary>
    public void Print(string line = "")
    {
        if (!json)
        {
            meter?.Erase();
            terminal.Output.WriteLine(Terminal.Printable(line));
        }
    }

    /// <summary>A line about the work. --quiet leaves it out.</summary>
    public void Note(string line)
    {
        if (!quiet)
        {
            meter?.Erase();
            terminal.Error.WriteLine(Terminal.Printable(line));
        }
    }

    /// <summary>Shows a warning once, and keeps it for --json and run.json.</summary>
    public void Warn(string message)
    {
        if (!warnings.Contains(message))
        {
            warnings.Add(message);
            meter?.Erase();
            terminal.Error.WriteLine($"warning: {Terminal.Printable(message)}");
        }
    }

    /// <summary>Starts a meter for <paramref name="total"/> steps, of which an earlier run made <paramref name="alreadyDone"/>.</summary>
    public ProgressMeter Progress(string unit, long total, long alreadyDone = 0) =>
        meter = new ProgressMeter(quiet ? TextWriter.Null : terminal.Error, terminal.Interactive, unit, total, alreadyDone);
}

using System.CommandLine;
using System.CommandLine.Help;
using System.Text.Json.Nodes;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>Parses a command line, runs its command and turns the outcome into output and an exit code.</summary>
internal static class CommandRunner
{
    /// <summary>With the process's own streams and signals.</summary>
    public static int RunAsProcess(string[] arguments)
    {
        using var interrupt = new Interrupt();
        return Run(arguments, Terminal.OfProcess(), interrupt.Token);
    }

    public static int Run(string[] arguments, Terminal terminal, CancellationToken cancellation) =>
        Run(Needed(arguments), arguments, terminal, cancellation);

    /// <summary>Offers these commands only.</summary>
    public static int Run(IEnumerable<CliCommand> commands, string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        var json = new Option<bool>("--json") { Description = "Print one JSON object on standard output, and nothing else there." };
        var quiet = new Option<bool>("--quiet", "-q") { Description = "Show no progress. Warnings and errors still appear." };
        json.Recursive = quiet.Recursive = true;
        bool wantsJson = arguments.Contains(json.Name);
        CommandContext? context = null;
        try
        {
            // A path that starts with @ is a path, not a file of further arguments.
            var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
            ParseResult parsed = BuildRoot(commands, json, quiet).Parse(arguments.Length == 0 ? ["--help"] : arguments, configuration);
            if (parsed.Action is HelpAction || (parsed.Action is not null && parsed.Errors.Count == 0))
            {
                ShowHelpOrVersion(parsed, terminal, wantsJson);
                return (int)(arguments.Length == 0 ? ExitCode.BadInput : ExitCode.Done);
            }

            CliCommand command = UsageCheck.CommandOf(parsed);
            wantsJson = parsed.GetValue(json);
            context = new CommandContext(parsed, terminal, wantsJson, parsed.GetValue(quiet), cancellation);
            command.Run(context);
            if (wantsJson)
            {
                PrintJson(context.Json, context, terminal);
            }

            return (int)context.ExitCode;
        }
        catch (Exception exception)
        {
            // Ctrl-C also reaches child processes, whose death is then only a symptom.
            Failure failure = Failure.Of(cancellation.IsCancellationRequested ? new OperationCanceledException() : exception);
            terminal.Error.WriteLine($"error: {Terminal.Printable(failure.Message)}");
            if (Environment.GetEnvironmentVariable("SPADFAST_DEBUG") == "1")
            {
                terminal.Error.WriteLine(exception);
            }

            if (wantsJson)
            {
                PrintJson(new JsonObject { ["error"] = failure.Message, ["exit_code"] = (int)failure.Code }, context, terminal);
            }

            return (int)failure.Code;
        }
    }

    // Building every command's flags would slow each start.
    private static IEnumerable<CliCommand> Needed(string[] arguments)
    {
        int named = Array.FindIndex(CommandList.All, entry => entry.Name == arguments.FirstOrDefault());
        return (named < 0 ? CommandList.All : [CommandList.All[named]]).Select(entry => entry.Create());
    }

    private static Command BuildRoot(IEnumerable<CliCommand> commands, params Option[] common)
    {
        var root = new Command("spadfast", "Sharp depth video from single-photon LiDAR data and a camera's frames.");
        foreach (Option option in (Option[])[.. common, new HelpOption(), new VersionOption()])
        {
            root.Add(option);
        }

        foreach (CliCommand command in commands)
        {
            root.Add(command);
        }

        return root;
    }

    private static void ShowHelpOrVersion(ParseResult parsed, Terminal terminal, bool wantsJson)
    {
        bool help = parsed.Action is HelpAction;
        string text = help ? HelpText.Of(parsed.CommandResult.Command) : ProductVersion.Text;
        terminal.Output.WriteLine(wantsJson ? JsonText.Format(new JsonObject { [help ? "help" : "version"] = text }) : text);
    }

    private static void PrintJson(JsonObject result, CommandContext? context, Terminal terminal)
    {
        result["warnings"] ??= JsonText.Array(context?.Warnings ?? []);
        terminal.Output.WriteLine(JsonText.Format(result));
    }
}

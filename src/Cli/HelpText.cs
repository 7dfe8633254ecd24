using System.CommandLine;
using System.Text;

namespace SpadFast.Cli;

/// <summary>Lays out --help. The parser's own layout has no examples, and would mix the capture's keys with the flags.</summary>
internal static class HelpText
{
    private const int Indent = 30;
    private const int Width = 110;

    public static string Of(Command command)
    {
        var text = new StringBuilder();
        text.AppendLine(command.Description).AppendLine().AppendLine($"Usage: {Usage(command)}");
        IEnumerable<Option> inherited =
            command.Parents.OfType<Command>().SelectMany(root => root.Options).Where(option => option.Recursive);
        Option[] options = [.. command.Options.Concat(inherited).Where(option => !option.Hidden)];
        IEnumerable<Command> children = command.Subcommands.Where(child => !child.Hidden);
        Section(text, "Commands", children.Select(child => (child.Name, child.Description)), indent: 16);
        Section(text, "Arguments", command.Arguments.Select(argument => (argument.Name.ToUpperInvariant(), argument.Description)));
        Section(text, "Flags", options.Where(option => option is not ICaptureKeyOption).Select(Row));
        IEnumerable<Option> keys = options.Where(option => option is ICaptureKeyOption);
        Section(text, "Capture keys (they win over capture.json, and are enough without it)", keys.Select(Row));
        IReadOnlyList<string> examples = command is CliCommand own
            ? own.Examples
            : ["spadfast simulate -o capture", "spadfast reconstruct capture -o result", "spadfast reconstruct --help"];
        Section(text, "Examples", examples.Select(example => (example, (string?)null)));
        return text.ToString().TrimEnd();
    }

    private static string Usage(Command command)
    {
        if (command is not CliCommand)
        {
            return "spadfast COMMAND [flags]";
        }

        IEnumerable<string> arguments = command.Arguments.Select(argument =>
        {
            string name = argument.Name.ToUpperInvariant() + (argument.Arity.MaximumNumberOfValues > 1 ? "..." : "");
            return argument.Arity.MinimumNumberOfValues == 0 ? $"[{name}]" : name;
        });
        IEnumerable<string> required = command.Options.Where(option => option.Required)
            .Select(option => $"{option.Aliases.FirstOrDefault() ?? option.Name} {ValueName(option)}");
        return string.Join(' ', ["spadfast", command.Name, .. arguments, .. required, "[flags]"]);
    }

    private static string ValueName(Option option) =>
        option.HelpName ?? (option.ValueType == typeof(bool) || option.Arity.MaximumNumberOfValues == 0 ? "" : "VALUE");

    private static (string, string?) Row(Option option)
    {
        string names = string.Join(", ", option.Aliases.Where(alias => alias is ['-', not ('-' or '?')]).Append(option.Name));
        bool showDefault = option.HasDefaultValue && option.GetDefaultValue() is not (null or bool or Array);
        string? description = showDefault ? $"{option.Description} Default: {option.GetDefaultValue()}." : option.Description;
        return ($"{names} {ValueName(option)}".TrimEnd(), description);
    }

    private static void Section(StringBuilder text, string title, IEnumerable<(string Name, string? Description)> rows, int indent = Indent)
    {
        (string Name, string? Description)[] all = [.. rows];
        if (all.Length > 0)
        {
            text.AppendLine().AppendLine($"{title}:");
        }

        foreach ((string name, string? description) in all)
        {
            string line = $"  {name} ";
            foreach (string word in description?.Split(' ') ?? [])
            {
                if (line.Length + word.Length >= Width)
                {
                    text.AppendLine(line);
                    line = "";
                }

                line = $"{line.PadRight(indent - 1)} {word}";
            }

            text.AppendLine(line.TrimEnd());
        }
    }
}

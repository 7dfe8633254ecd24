using System.CommandLine;
using System.Globalization;
using SpadFast.Engine;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>--frames A:B, where either end may be left out.</summary>
internal sealed class FramesOption : Option<string>
{
    public FramesOption()
        : base("--frames")
    {
        HelpName = "A:B";
        Description = "Only the maps of guides A to B - 1, counted from 0. They equal that part of the whole run.";
    }

    public MapRange Read(CommandContext context, int guides, int rate)
    {
        string text = context.Get(this) ?? ":";
        if (text.Split(':', StringSplitOptions.TrimEntries) is not [string first, string last]
            || Parse(first, 0) is not int start || Parse(last, guides) is not int end)
        {
            throw new InvalidInputException($"{Name} cannot be '{text}'. Give A:B for guides A to B - 1, such as 0:{guides}.");
        }

        var range = new MapRange(start, end, guides, rate);
        return range.IsValid ? range : throw new InvalidInputException(
            $"{Name} is {text}, and the capture has {guides} guides. Give A below B, within 0:{guides}.");
    }

    private static int? Parse(string text, int absent) =>
        text == "" ? absent : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : null;
}

using System.CommandLine;
using SpadFast.Engine;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>The flags of a command that writes a result.</summary>
internal sealed class OutputFlags
{
    private readonly Option<string[]> format = new("--format")
    {
        HelpName = "LIST",
        Description = "Formats to write besides .npy: any of tiff,png,mat,ply,mp4.",
    };

    private readonly Option<bool> force = new("--force") { Description = "Replace an earlier result, once the new one is complete." };
    private readonly Option<bool> resume = new("--resume");

    public Option<string> Folder { get; } =
        new("--output", "-o") { Required = true, HelpName = "OUT", Description = "The result's folder." };

    public void AddTo(Command command, string resumeHelp)
    {
        resume.Description = resumeHelp;
        foreach (Option option in (Option[])[Folder, format, force, resume])
        {
            command.Add(option);
        }
    }

    /// <summary>Its folder is empty only if <see cref="Folder"/> is not required and was left out.</summary>
    public OutputRequest Read(CommandContext context)
    {
        string? path = context.Get(Folder);
        return path == ""
            ? throw new InvalidInputException("-o is empty. Give it the result's folder.")
            : new OutputRequest(path ?? "", ExportFormat.Parse(context.Get(format) ?? []), context.Get(force), context.Get(resume));
    }
}

using System.CommandLine;

namespace SpadFast.Cli;

/// <summary>One command. Its constructor adds its arguments and options, and it fails by throwing: see <see cref="Failure"/>.</summary>
internal abstract class CliCommand(string name, string description) : Command(name, description)
{
    /// <summary>Whole command lines, shown at the end of the command's help.</summary>
    public virtual IReadOnlyList<string> Examples => [];

    public abstract void Run(CommandContext context);
}

using System.CommandLine;
using SpadFast.Formats.Captures;

namespace SpadFast.Cli;

/// <summary>The flag of one capture.json key: bin_width_m is --bin-width-m.</summary>
internal interface ICaptureKeyOption
{
    string Key { get; }
}

/// <summary>The CAPTURE argument, and a flag for each key of capture.json.</summary>
internal sealed class CaptureFlags
{
    private readonly List<Option> options = [];

    public CaptureFlags()
    {
        foreach (CaptureKey key in CaptureKeys.All)
        {
            // A switch may stand alone, and then does not take the next word for its value.
            options.Add(key.ValueName == "true|false" ? new KeyOption<bool>(key) : new KeyOption<string>(key));
        }
    }

    public Argument<string?> Path { get; } = new("capture")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "A folder with capture.json, that file, or a file of photons.",
    };

    public void AddTo(Command command)
    {
        command.Add(Path);
        options.ForEach(command.Add);
    }

    public bool IsGiven(CommandContext context) => context.Get(Path) is not null || options.Exists(context.Has);

    /// <summary>The flags that were given, as text by key.</summary>
    public Dictionary<string, string> Values(CommandContext context)
    {
        Dictionary<string, string> values = [];
        foreach (Option option in options.FindAll(context.Has))
        {
            string text = option is Option<bool> flag ? (context.Get(flag) ? "true" : "false") : context.Get((Option<string>)option)!;
            values[((ICaptureKeyOption)option).Key] = text;
        }

        return values;
    }

    public Capture Open(CommandContext context) => Capture.Open(context.Get(Path), Values(context));

    private sealed class KeyOption<T> : Option<T>, ICaptureKeyOption
    {
        public KeyOption(CaptureKey key)
            : base($"--{key.Name.Replace('_', '-')}") => (Key, HelpName, Description) = (key.Name, key.ValueName, key.Help);

        public string Key { get; }
    }
}

namespace SpadFast.Cli;

/// <summary>Where a command writes. <paramref name="Interactive"/> means that a person watches <paramref name="Error"/>.</summary>
internal sealed record Terminal(TextWriter Output, TextWriter Error, bool Interactive = false)
{
    public static Terminal OfProcess() =>
        new(Console.Out, Console.Error, !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb");

    /// <summary>Text from a file must not move the cursor or recolour the terminal.</summary>
    public static string Printable(string text) =>
        string.Create(text.Length, text, static (printable, source) =>
        {
            for (int index = 0; index < source.Length; index++)
            {
                printable[index] = char.IsControl(source[index]) && source[index] is not ('\n' or '\t') ? ' ' : source[index];
            }
        });
}

using System.CommandLine;
using SpadFast.Engine;

namespace SpadFast.Cli;

/// <summary>A flag that takes one of a few words. The first is the default.</summary>
internal sealed class ChoiceOption<T> : Option<string>
{
    private readonly (string Word, T Value)[] choices;

    public ChoiceOption(string name, string description, params (string Word, T Value)[] choices)
        : base(name)
    {
        this.choices = choices;
        HelpName = string.Join('|', choices.Select(choice => choice.Word));
        Description = $"{description} Default: {choices[0].Word}.";
    }

    public T Read(CommandContext context)
    {
        string word = context.Get(this) ?? choices[0].Word;
        int index = Array.FindIndex(choices, choice => choice.Word.Equals(word, StringComparison.OrdinalIgnoreCase));
        return index >= 0 ? choices[index].Value : throw new InvalidInputException($"{Name} cannot be '{word}'. Use one of {HelpName}.");
    }

    /// <summary>The chosen word, as results record it.</summary>
    public string Word(CommandContext context) => (context.Get(this) ?? choices[0].Word).ToLowerInvariant();
}

using System.CommandLine;
using System.Globalization;
using SpadFast.Engine;

namespace SpadFast.Cli;

/// <summary>Reads a flag that holds several numbers, as 1,2,3 or 1:2 or a JSON list.</summary>
internal static class NumberListOption
{
    /// <summary>Null if the flag is absent. A null <paramref name="count"/> takes any number from one up.</summary>
    public static double[]? Read(CommandContext context, Option<string> option, int? count, string example)
    {
        if (context.Get(option) is not { } text)
        {
            return null;
        }

        double[] numbers = Array.ConvertAll(text.Split([',', ':', '[', ']', ' '], StringSplitOptions.RemoveEmptyEntries), Parse);
        string wanted = count?.ToString(CultureInfo.InvariantCulture) ?? "one or more";
        return numbers.Length > 0 && numbers.Length == (count ?? numbers.Length) && numbers.All(double.IsFinite)
            ? numbers
            : throw new InvalidInputException($"{option.Name} cannot be '{text}'. Give {wanted} numbers, as in {example}.");
    }

    private static double Parse(string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;
}

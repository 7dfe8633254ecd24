using SpadFast.Engine;

namespace SpadFast.Formats;

/// <summary>Builds the one exception that bad input raises, in one wording.</summary>
internal static class Refusal
{
    public const string CutShortProblem = "the file is cut short: it promises more data than it holds. Copy or save it again.";

    /// <param name="subject">The file or key.</param>
    /// <param name="problem">What was found, and what to do.</param>
    /// <param name="cause">The library's own exception, if any.</param>
    public static InvalidInputException Of(string subject, string problem, Exception? cause = null) =>
        new($"{subject}: {problem}", cause);

    public static InvalidInputException Damaged(string file, string detail, Exception? cause = null) =>
        Of(file, $"the file is damaged ({detail}). Copy or save it again.", cause);

    public static InvalidInputException CutShort(string file) => Of(file, CutShortProblem);

    /// <summary>For a sound file in a format, or with a feature, that is not read.</summary>
    public static InvalidInputException NotRead(string file, string finding, string advice) =>
        Of(file, $"{finding}, which is not read. {advice}");

    public static InvalidInputException TooLarge(string subject, string what, long limit) =>
        Of(subject, $"too many {what}: the limit is {limit:N0}.");

    /// <summary>A few of the items, for a message.</summary>
    public static string Some(IEnumerable<string> items, int most = 8)
    {
        string[] all = [.. items];
        return string.Join(", ", all.Take(most)) + (all.Length > most ? $" and {all.Length - most} more" : "");
    }

    /// <summary>Text from a file, cut to fit a message.</summary>
    public static string Quote(string text) => $"\"{(text.Length > 60 ? text[..60] + "..." : text)}\"";
}

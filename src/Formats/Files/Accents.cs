namespace SpadFast.Formats.Files;

/// <summary>macOS stores an accented letter as a letter and a mark. The runtime needs ICU to normalise text, and we load none.</summary>
internal static class Accents
{
    private static readonly (char Mark, string Composed, string Plain)[] Latin =
    [
        ('\u0300', "àèìòù", "aeiou"),
        ('\u0301', "áéíóúýćĺńŕśź", "aeiouyclnrsz"),
        ('\u0302', "âêîôûĉĝĥĵŝŵŷ", "aeioucghjswy"),
        ('\u0303', "ãñõĩũ", "anoiu"),
        ('\u0304', "āēīōū", "aeiou"),
        ('\u0306', "ăĕğĭŏŭ", "aegiou"),
        ('\u0307', "ċėġż", "cegz"),
        ('\u0308', "äëïöüÿ", "aeiouy"),
        ('\u030A', "åů", "au"),
        ('\u030B', "őű", "ou"),
        ('\u030C', "čďěľňřšťž", "cdelnrstz"),
        ('\u0327', "çģķļņŗşţ", "cgklnrst"),
        ('\u0328', "ąęįų", "aeiu"),
    ];

    /// <summary>The name in lower case, with each accented Latin letter as a letter and a mark.</summary>
    public static string Decompose(string name) => string.Concat(name.ToLowerInvariant().Select(letter =>
    {
        foreach ((char mark, string composed, string plain) in Latin)
        {
            if (composed.IndexOf(letter) is int at and >= 0)
            {
                return $"{plain[at]}{mark}";
            }
        }

        return letter.ToString();
    }));
}

namespace SpadFast.Formats.Hdf5;

/// <summary>A sound dataset cannot be read. It is listed with this message, and the file's other datasets stay readable.</summary>
internal sealed class UnreadFeatureException(string message) : Exception(message)
{
    public static UnreadFeatureException Of(string feature) => new($"the data uses {feature}, which is not read. {Hdf5File.RepackAdvice}");

    public static UnreadFeatureException Missing(string file) =>
        new($"the data lies in {Refusal.Quote(file)}, which is missing or outside this file's folder. Put it beside this file.");
}

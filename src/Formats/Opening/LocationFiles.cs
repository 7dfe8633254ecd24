using SpadFast.Formats.Bytes;
using SpadFast.Formats.Files;
using SpadFast.Formats.Text;

namespace SpadFast.Formats;

/// <summary>Opens what a key names: an array file, a log in text, or an array in memory.</summary>
internal static class LocationFiles
{
    public const string TableFormat = "table";

    /// <param name="location">Its variable chooses a log's columns or key.</param>
    /// <param name="leastAxes">What a JSON log's key needs to be chosen without a name.</param>
    public static DataFile Open(this Location location, int leastAxes = 2)
    {
        if (location.Memory is { } numbers)
        {
            return DataFile.Of(numbers);
        }

        return location.RequireFile() is var path && TextKindOf(path) is { } kind
            ? kind == TextKind.Json
                ? DataFile.Open(FileBytes.Open(path), "JSON", file => JsonLog.List(file, location.Variable, leastAxes))
                : DataFile.Open(FileBytes.Open(path), TableFormat, file => TableLog.List(file, location.Variable))
            : OpenBinary(path);
    }

    /// <summary>Null for a file that is not text. A format that is known and not read is refused here.</summary>
    public static TextKind? TextKindOf(string path)
    {
        using var bytes = FileBytes.Open(path);
        if (Path.GetExtension(path).ToLowerInvariant() is ".bin" or ".raw" || DataFile.Recognises(bytes) || !TextCursor.IsText(bytes))
        {
            return null;
        }

        KnownFormats.Refuse(bytes);
        return JsonLog.Recognises(bytes) ? TextKind.Json : TextKind.Table;
    }

    private static DataFile OpenBinary(string path)
    {
        if (FileKinds.Of(path) is FileKind.Picture or FileKind.Array)
        {
            return DataFile.Open(path);
        }

        if (DataFile.TryOpen(FileBytes.Open(path)) is { } file)
        {
            return file;
        }

        using var bytes = FileBytes.Open(path);
        KnownFormats.Refuse(bytes);
        throw Refusal.Of(path, FileKinds.Of(path) == FileKind.Video
            ? "a video can only be the guide."
            : $"these {bytes.Length:N0} bytes are not .npy, .npz, MATLAB, HDF5, TIFF, a picture or text. If they are a raw dump of "
                + "photons, describe it, as in: --dtype uint16 --axes fyxb --rows 32 --columns 32 --bins 100, "
                + "and --skip-bytes for a header.");
    }
}

internal enum TextKind
{
    Table,
    Json,
}

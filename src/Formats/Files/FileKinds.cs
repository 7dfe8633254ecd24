namespace SpadFast.Formats.Files;

/// <summary>What a file's name says that it holds.</summary>
internal enum FileKind
{
    Picture,
    Array,
    Video,
    RawDump,
    Log,
    Other,
}

internal static class FileKinds
{
    public static FileKind Of(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".png" or ".jpg" or ".jpeg" or ".bmp" or ".pgm" or ".ppm" or ".pnm" => FileKind.Picture,
        ".tif" or ".tiff" or ".btf" or ".npy" or ".npz" or ".mat" or ".h5" or ".hdf5" or ".hdf" or ".he5" => FileKind.Array,
        ".mp4" or ".m4v" or ".mov" or ".mkv" or ".webm" or ".avi" or ".wmv" or ".mpg" or ".mpeg" or ".mts" or ".m2ts" or ".ts" or ".ogv"
            or ".flv" or ".mjpeg" or ".mjpg" or ".h264" or ".h265" or ".hevc" or ".y4m" or ".nut" or ".mxf" or ".cine" or ".ser"
            or ".gif" or ".webp" => FileKind.Video,
        ".bin" or ".raw" or ".dat" => FileKind.RawDump,
        ".csv" or ".tsv" or ".json" or ".jsonl" or ".ndjson" => FileKind.Log,
        _ => FileKind.Other,
    };
}

namespace SpadFast.Formats;

/// <summary>What a reader accepts, as docs/capture-format.md lists. Anything larger is refused before memory is taken for it.</summary>
internal static class Limits
{
    /// <summary>Values held in memory at once: one photon frame, or an array that is read whole.</summary>
    public const int FrameValues = 1 << 30;

    /// <summary>Values in one array.</summary>
    public const long ArrayValues = 1L << 44;

    /// <summary>Pixels of one picture, or of the SPAD array.</summary>
    public const int PicturePixels = 1 << 27;

    /// <summary>Bytes of one decoded picture, TIFF page or HDF5 chunk.</summary>
    public const int BlockBytes = 1 << 30;

    public const int Bins = ushort.MaxValue;

    public const int Axes = 32;

    /// <summary>Levels of structs, cells, groups or JSON lists.</summary>
    public const int Nesting = 32;

    public const int Variables = 100_000;

    /// <summary>Characters of a variable's whole name.</summary>
    public const int NameLength = 4096;

    /// <summary>Guides, TIFF pages, and cells of one array.</summary>
    public const int Items = 1 << 24;

    /// <summary>Arrival times in one cell array.</summary>
    public const int ArrivalTimes = 1 << 28;

    /// <summary>capture.json, and the header of a .npy file.</summary>
    public const int HeaderBytes = 1 << 20;

    /// <summary>A file of times, or a pulse shape.</summary>
    public const int TextBytes = 1 << 29;

    /// <summary>Warnings about the files of one series.</summary>
    public const int Notes = 8;

    /// <summary>Deflate cannot expand its input more than this many times.</summary>
    public const int DeflateRatio = 1032;
}

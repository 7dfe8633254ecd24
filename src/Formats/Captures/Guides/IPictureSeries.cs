namespace SpadFast.Formats.Captures;

/// <summary>Where a camera's pictures lie: in picture files, in stacks or in videos.</summary>
internal interface IPictureSeries : IDisposable
{
    long Count { get; }

    /// <summary>For people: "PNG files", "h264 video".</summary>
    string Description { get; }

    /// <summary>Why the pictures may not be evenly spaced in time, if there is a sign of it.</summary>
    string? Unevenness { get; }

    /// <summary>Whether the files are known to end before their recording was meant to.</summary>
    bool WasStopped => false;

    /// <summary>Warnings about the files.</summary>
    IEnumerable<string> Notes { get; }

    /// <summary>The files that are read.</summary>
    string[] Paths { get; }

    /// <summary>The stack that holds a picture, and its place there. The stack can be read until another is asked for.</summary>
    (PictureStack Stack, long Place) Find(int index);
}

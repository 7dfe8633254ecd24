namespace SpadFast.Formats;

/// <summary>What <see cref="Reconstructor.Reconstruct"/> made.</summary>
public sealed class DepthVideo
{
    internal DepthVideo()
    {
    }

    /// <summary>Of each map, in pixels.</summary>
    public int Width { get; internal init; }

    /// <summary>Of each map, in pixels.</summary>
    public int Height { get; internal init; }

    /// <summary>Each map as [y, x], in metres along each pixel's ray. NaN outside the array's view.</summary>
    public IReadOnlyList<float[]> DepthMetres { get; internal init; } = [];

    /// <summary>Each map as [y, x], 0 to 1. Below 0.5, no surface was seen or the depth is likely wrong.</summary>
    public IReadOnlyList<float[]> Confidence { get; internal init; } = [];

    /// <summary>Of each map, after the first guide: in seconds if the capture has a clock, else in guide periods.</summary>
    public IReadOnlyList<double> Times { get; internal init; } = [];

    /// <summary>What was assumed, and what looks wrong. Show these to whoever trusts the depth.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Every key as it was resolved, with the estimates and the corners that were found.</summary>
    public string CaptureJson { get; internal init; } = "";
}

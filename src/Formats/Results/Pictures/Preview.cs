using System.IO.Compression;
using System.Numerics;
using System.Runtime.InteropServices;
using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>preview.png: one guide, its naive depth and its result side by side. Maps are [y, x], kept at their panel's size.</summary>
internal sealed class Preview(int mapWidth, int mapHeight, int guideIndex)
{
    /// <summary>Of a panel, in pixels.</summary>
    public const int LongestSide = 512;

    private readonly int width = Shrunk(mapWidth, Math.Max(mapWidth, mapHeight));
    private readonly int height = Shrunk(mapHeight, Math.Max(mapWidth, mapHeight));
    private float[]? guide, naive, depth, confidence;
    private int naiveWidth;

    public bool HasGuide => guide is not null;

    public void SetGuide(ReadOnlySpan<byte> values, GuideFormat format) => guide = format.Value switch
    {
        GuideValue.Byte => Sampled(values, format.Channels),
        GuideValue.UInt16 => Sampled(MemoryMarshal.Cast<byte, ushort>(values), format.Channels),
        _ => Sampled(MemoryMarshal.Cast<byte, float>(values), format.Channels),
    };

    public void SetResult(ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> confidenceValues) =>
        (depth, confidence) = (Sampled(depthMetres), Sampled(confidenceValues));

    /// <summary>The naive depth may have a size of its own.</summary>
    public void SetNaive(float[] depthMetres, int depthWidth) => (naive, naiveWidth) = (depthMetres, depthWidth);

    public byte[] ToPng()
    {
        var row = new PanelRow(["Guide", "Naive", "Result"], width, height, DepthScale.Of(depth, confidence), LongestSide, LongestSide);
        DrawGuide(row.Canvas, row.BoxOf(0));
        row.DrawDepth(1, naive, naiveWidth);
        row.DrawDepth(2, depth, confidence);
        row.DrawCaption($"Guide {guideIndex}. Darkened: confidence below 0.5.");
        return row.Canvas.ToPng(CompressionLevel.Fastest);
    }

    private static int Shrunk(int side, int longest) =>
        longest <= LongestSide ? side : Math.Max((int)Math.Round((double)side * LongestSide / longest), 1);

    // All channels get one scale, so that hues stay as they were.
    private void DrawGuide(Canvas canvas, Box box)
    {
        float[] values = guide!;
        int channels = values.Length / (width * height), green = channels / 2, blue = channels - 1;
        (float low, float high) = ValueRange.Of(values);
        float levelsPerUnit = byte.MaxValue / (high - low);
        byte Level(int index) => (byte)Math.Clamp(((values[index] - low) * levelsPerUnit) + 0.5f, 0, byte.MaxValue);
        for (int y = 0; y < box.Height; y++)
        {
            int rowStart = (int)((y + 0.5) * height / box.Height) * width;
            Span<Rgb> pixels = canvas.Pixels.AsSpan(((box.Y + y) * canvas.Width) + box.X, box.Width);
            for (int x = 0; x < pixels.Length; x++)
            {
                int red = (rowStart + (int)((x + 0.5) * width / box.Width)) * channels;
                pixels[x] = new Rgb(Level(red), Level(red + green), Level(red + blue));
            }
        }
    }

    /// <summary>[y, x, channel] at the panel's size.</summary>
    private float[] Sampled<T>(ReadOnlySpan<T> values, int channels = 1)
        where T : INumberBase<T>
    {
        var places = new int[width * channels];
        for (int place = 0; place < places.Length; place++)
        {
            places[place] = ((int)(((place / channels) + 0.5) * mapWidth / width) * channels) + (place % channels);
        }

        var sampled = new float[places.Length * height];
        for (int y = 0; y < height; y++)
        {
            ReadOnlySpan<T> row = values.Slice((int)((y + 0.5) * mapHeight / height) * mapWidth * channels, mapWidth * channels);
            for (int place = 0; place < places.Length; place++)
            {
                sampled[(y * places.Length) + place] = float.CreateTruncating(row[places[place]]);
            }
        }

        return sampled;
    }
}

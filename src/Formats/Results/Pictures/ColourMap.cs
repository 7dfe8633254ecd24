using System.Runtime.CompilerServices;

namespace SpadFast.Formats.Results;

/// <summary>Turns a share from 0 to 1 into one of 256 colours.</summary>
internal sealed class ColourMap
{
    private readonly Rgb[] table = new Rgb[256];

    private ColourMap(params ReadOnlySpan<int> stops)
    {
        for (int level = 0; level < table.Length; level++)
        {
            float position = level * (stops.Length - 1) / 255f;
            int stop = Math.Min((int)position, stops.Length - 2);
            table[level] = Rgb.FromHex(stops[stop]).Towards(Rgb.FromHex(stops[stop + 1]), position - stop);
        }
    }

    /// <summary>For depth: 16 samples of Mikhailov's Turbo, which shows small steps.</summary>
    public static ColourMap Turbo { get; } = new(
        0x30123B, 0x4143A7, 0x4771E9, 0x3E9BFE, 0x22C5E2, 0x1AE4B6, 0x46F884, 0x88FF4E,
        0xB9F635, 0xE1DD37, 0xFABA39, 0xFD8D27, 0xF05B12, 0xD63506, 0xAF1801, 0x7A0403);

    /// <summary>For figures: 16 samples of van der Walt and Smith's Viridis, whose lightness rises evenly.</summary>
    public static ColourMap Viridis { get; } = new(
        0x440154, 0x481A6C, 0x472F7D, 0x414487, 0x39568C, 0x31688E, 0x2A788E, 0x23888E,
        0x1F988B, 0x22A884, 0x35B779, 0x54C568, 0x7AD151, 0xA5DB36, 0xD2E21B, 0xFDE725);

    public static ColourMap Grey { get; } = new(0x000000, 0xFFFFFF);

    /// <summary>The colours from share 0 to share 1.</summary>
    public ReadOnlySpan<Rgb> Table => table;

    /// <summary>A share outside 0 to 1 takes the nearest end. NaN is black.</summary>
    public Rgb this[float share]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => share >= 1 ? table[255] : share >= 0 ? table[(int)((share * 255) + 0.5f)] : share < 0 ? table[0] : Rgb.Black;
    }
}

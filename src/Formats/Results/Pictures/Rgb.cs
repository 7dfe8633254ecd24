namespace SpadFast.Formats.Results;

/// <summary>An 8-bit colour, laid out as PNG and raw video store it.</summary>
internal readonly record struct Rgb(byte Red, byte Green, byte Blue)
{
    public static Rgb Black => new(0, 0, 0);

    public static Rgb White => new(255, 255, 255);

    /// <summary>Whether black text reads better on it than white.</summary>
    public bool IsLight => (0.3 * Red) + (0.59 * Green) + (0.11 * Blue) > 128;

    public static Rgb FromHex(int rrggbb) => new((byte)(rrggbb >> 16), (byte)(rrggbb >> 8), (byte)rrggbb);

    /// <summary>The colour that lies <paramref name="share"/> (0 to 1) of the way to <paramref name="other"/>.</summary>
    public Rgb Towards(Rgb other, float share) =>
        new(Mix(Red, other.Red, share), Mix(Green, other.Green, share), Mix(Blue, other.Blue, share));

    private static byte Mix(byte from, byte to, float share) => (byte)(from + ((to - from) * share) + 0.5f);
}

namespace SpadFast.Engine.Simulation;

/// <summary>An endless texture with detail at every scale, which gives optical flow something to follow.</summary>
internal static class Grain
{
    private const int Side = 256;

    private static readonly float[] Table = Build();

    /// <summary>Roughly -1 to 1. The finest detail is 2 units wide, and the pattern repeats every 256.</summary>
    public static float At(float x, float y) => Interpolate(Table, Side, x, y);

    private static float Interpolate(float[] table, int side, float x, float y)
    {
        float left = MathF.Floor(x), top = MathF.Floor(y);
        int mask = side - 1, x0 = (int)left & mask, x1 = (x0 + 1) & mask, y0 = (int)top & mask, y1 = (y0 + 1) & mask;
        float above = float.Lerp(table[(y0 * side) + x0], table[(y0 * side) + x1], x - left);
        float below = float.Lerp(table[(y1 * side) + x0], table[(y1 * side) + x1], x - left);
        return float.Lerp(above, below, y - top);
    }

    private static float[] Build()
    {
        var table = new float[Side * Side];
        var random = new SeededRandom(0, RandomStream.Texture, index: 1);
        for (int side = 8; side <= Side / 2; side *= 2)
        {
            var octave = new float[side * side];
            for (int knot = 0; knot < octave.Length; knot++)
            {
                octave[knot] = random.Between(-0.5, 0.5);
            }

            for (int point = 0; point < table.Length; point++)
            {
                table[point] += Interpolate(octave, side, point % Side * side / (float)Side, point / Side * side / (float)Side);
            }
        }

        return table;
    }
}

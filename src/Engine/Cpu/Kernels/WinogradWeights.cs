using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// Winograd's way to a 3 x 3 convolution, in tiles of 4 rows and 2 columns: 24 multiplications where the plain way has 72.
/// Down a column, a filter of three taps is a product of polynomials, which six values fix: those at 0, +-Near, +-Far and
/// infinity. Along a row, four values do. They are held as two pairs, so a tile has 12 *terms*, each a pair of lanes.
/// </summary>
internal static unsafe class WinogradWeights
{
    public const int TileRows = 4, Points = TileRows + 2, Terms = 2 * Points;

    /// <summary>The roots of 1/2 and 2 round less than the usual 1 and 2.</summary>
    public const float Near = 0.70710678f, Far = 1.41421356f, NearSquared = 0.5f, FarSquared = 2;

    private const float NearGain = 1 / (2 * NearSquared * (NearSquared - FarSquared));
    private const float FarGain = 1 / (2 * FarSquared * (FarSquared - NearSquared));

    /// <summary>
    /// One term's weights, as <see cref="Products{T}.MultiplyPairs"/> takes them. A spare line staggers the terms in the cache.
    /// </summary>
    public static nint TermFloats(in Convolve layer) => (Chunks(layer.Outputs, Convolve.Block) * layer.Channels * 2 * Convolve.Block) + 16;

    /// <summary>Fills [term, <see cref="TermFloats"/>]. Lanes are outputs.</summary>
    [MethodImpl(Hot)]
    public static void Transform(in Convolve layer, float* target)
    {
        const int Block = Convolve.Block;
        nint termFloats = TermFloats(layer), rowFloats = layer.Channels * 3 * Block;
        for (int block = 0; block < Chunks(layer.Outputs, Block); block++)
        {
            float* source = layer.Weights + (block * layer.BlockFloats) + Block;
            for (int channel = 0; channel < layer.Channels; channel++, source += 3 * Block, target += 2 * Block)
            {
                for (int output = 0; output < Block; output += Lanes128.Count)
                {
                    AlongRow(source + output, out Lanes128 a0, out Lanes128 a1, out Lanes128 a2, out Lanes128 a3);
                    AlongRow(source + output + rowFloats, out Lanes128 b0, out Lanes128 b1, out Lanes128 b2, out Lanes128 b3);
                    AlongRow(source + output + (2 * rowFloats), out Lanes128 c0, out Lanes128 c1, out Lanes128 c2, out Lanes128 c3);
                    float* outer = target + (2 * output), inner = outer + termFloats;
                    DownColumn(a0, b0, c0, outer, 2 * termFloats);
                    DownColumn(a1, b1, c1, outer + Lanes128.Count, 2 * termFloats);
                    DownColumn(a2, b2, c2, inner, 2 * termFloats);
                    DownColumn(a3, b3, c3, inner + Lanes128.Count, 2 * termFloats);
                }
            }
        }
    }

    /// <summary>Four outputs' taps (l, m, r) become the outer pairs (l, -r), and the inner ones (l + m + r, m - l - r) / 2.</summary>
    [MethodImpl(Inline)]
    private static void AlongRow(float* taps, out Lanes128 outerLow, out Lanes128 outerHigh, out Lanes128 innerLow, out Lanes128 innerHigh)
    {
        Lanes128 left = Lanes128.Load(taps), middle = Lanes128.Load(taps + Convolve.Block);
        Lanes128 right = Lanes128.Load(taps + (2 * Convolve.Block));
        Lanes128 sides = left + right, sum = (middle + sides) * 0.5f, difference = sum - sides, negated = 0f - right;
        outerLow = Interleave.Lower(left, negated);
        outerHigh = Interleave.Upper(left, negated);
        innerLow = Interleave.Lower(sum, difference);
        innerHigh = Interleave.Upper(sum, difference);
    }

    [MethodImpl(Inline)]
    private static void DownColumn(Lanes128 top, Lanes128 middle, Lanes128 bottom, float* target, nint step)
    {
        Lanes128 near = Lanes128.MultiplyAdd(bottom, NearSquared, top) * NearGain;
        Lanes128 far = Lanes128.MultiplyAdd(bottom, FarSquared, top) * FarGain;
        Lanes128.Store(target, top);
        Lanes128.Store(target + step, Lanes128.MultiplyAdd(middle, Near * NearGain, near));
        Lanes128.Store(target + (2 * step), Lanes128.MultiplyAdd(middle, -Near * NearGain, near));
        Lanes128.Store(target + (3 * step), Lanes128.MultiplyAdd(middle, Far * FarGain, far));
        Lanes128.Store(target + (4 * step), Lanes128.MultiplyAdd(middle, -Far * FarGain, far));
        Lanes128.Store(target + (5 * step), bottom);
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static SpadFast.Hvsr.Network.DeformableConvolution;

namespace SpadFast.Hvsr.Network;

/// <summary>
/// The CPU's sampling step of <see cref="DeformableConvolution"/>, with the layouts given there. With channels innermost,
/// a group's 8 channels are one vector, so a tap costs four loads where libtorch's grid sampler needs 32 gathers.
/// </summary>
internal readonly unsafe struct DeformableSampler(float* input, float* offsets, float* masks, int height, int width, int channels)
{
    /// <summary>Fills columns [tap, pixel, channel] for a run of pixels in row-major order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(int firstPixel, int count, float* columns)
    {
        // Lists of (y, x) for each group and tap, padded to whole vectors.
        int samples = channels / GroupChannels * Taps, padded = ((2 * samples) + 7) & ~7;
        float* taps = stackalloc float[4 * padded], positions = taps + padded, weights = positions + padded;
        int* places = stackalloc int[2 * padded];
        for (int sample = 0; sample < samples; sample++)
        {
            (taps[2 * sample], taps[(2 * sample) + 1]) = ((sample % Taps / 3) - 1, (sample % 3) - 1);
        }

        for (int pixel = firstPixel; pixel < firstPixel + count; pixel++, columns += channels)
        {
            new Span<float>(offsets + (2L * pixel * samples), 2 * samples).CopyTo(new Span<float>(positions, padded));
            Locate(pixel, taps, positions, padded, weights, places);
            float* weight = weights, mask = masks + ((long)pixel * samples);
            int* place = places;
            for (int channel = 0; channel < channels; channel += GroupChannels)
            {
                float* column = columns + channel, end = column + (Taps * count * channels);
                for (; column < end; column += count * channels, weight += 2, place += 2, mask++)
                {
                    float* top = input + channel + place[0], bottom = input + channel + place[padded];
                    Vector256<float> upper = (Vector256.Load(top + place[1]) * weight[1])
                        + (Vector256.Load(top + place[padded + 1]) * weight[padded + 1]);
                    Vector256<float> lower = (Vector256.Load(bottom + place[1]) * weight[1])
                        + (Vector256.Load(bottom + place[padded + 1]) * weight[padded + 1]);
                    (((upper * weight[0]) + (lower * weight[padded])) * *mask).Store(column);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Pairs(float y, float x) => Vector256.Create(y, x, y, x, y, x, y, x);

    /// <summary>
    /// The weight and the offset into the input of the neighbour below each coordinate, and a list later of the one above.
    /// Both are 0 for a neighbour outside, or a NaN position, so the sampling has no branch to mispredict.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Locate(int pixel, float* taps, float* moves, int length, float* weights, int* places)
    {
        Vector256<float> origin = Pairs(pixel / width, pixel % width), size = Pairs(height, width), one = Vector256<float>.One;
        Vector256<int> pitch = Vector256.ConvertToInt32Native(Pairs(width, 1)) * channels;
        for (int at = 0; at < length; at += Vector256<float>.Count)
        {
            Vector256<float> position = origin + Vector256.Load(taps + at) + Vector256.Load(moves + at);
            Vector256<float> low = Vector256.Floor(position), share = position - low;
            Vector256<float> hasLow = Vector256.GreaterThan(low, -one) & Vector256.LessThan(low, size);
            Vector256<float> hasHigh = Vector256.GreaterThanOrEqual(low, -one) & Vector256.LessThan(low + one, size);
            Vector256<int> place = Vector256.ConvertToInt32Native(low) * pitch;
            ((one - share) & hasLow).Store(weights + at);
            (share & hasHigh).Store(weights + length + at);
            (place & hasLow.AsInt32()).Store(places + at);
            ((place + pitch) & hasHigh.AsInt32()).Store(places + length + at);
        }
    }
}

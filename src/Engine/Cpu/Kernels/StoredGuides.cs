using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>Reads guides in the type that they came in.</summary>
internal static unsafe class StoredGuides<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A vector of consecutive values, from that index on.</summary>
    [MethodImpl(Inline)]
    public static T Load(in GuideImage guide, nint index) => guide.ValueBytes switch
    {
        1 => T.LoadBytes((byte*)guide.Values + index),
        2 => T.LoadWords((ushort*)guide.Values + index),
        _ => T.Load((float*)guide.Values + index),
    };

    /// <summary>The channels of a vector of consecutive pixels. Lanes past the guide's last pixel hold anything.</summary>
    [MethodImpl(Inline)]
    public static void LoadColour(in GuideImage guide, nint pixel, out T red, out T green, out T blue)
    {
        if (guide.PixelStep == 1)
        {
            nint step = guide.ChannelStep;
            (red, green, blue) = (Load(guide, pixel), Load(guide, pixel + step), Load(guide, pixel + (2 * step)));
            return;
        }

        // A load may start no later than the last value.
        nint first = 3 * pixel, last = (3 * (nint)guide.Width * guide.Height) - 1;
        T low = Load(guide, first), middle = Load(guide, Math.Min(first + T.Count, last));
        T high = Load(guide, Math.Min(first + (2 * T.Count), last));
        T places = T.Indices * 3f;
        (red, green, blue) = (Take(low, middle, high, places), Take(low, middle, high, places + 1f), Take(low, middle, high, places + 2f));
    }

    /// <summary><see cref="ToneCurve.Tones"/> in each lane.</summary>
    [MethodImpl(Inline)]
    public static void Tones(ToneCurve curve, T red, T green, T blue, out T light, out T redness, out T blueness)
    {
        T r = Root(curve, red), g = Root(curve, green), b = Root(curve, blue);
        (light, redness, blueness) = ((r + g + b) * (1f / 3), r - g, b - g);
    }

    [MethodImpl(Inline)]
    public static T Root(ToneCurve curve, T value) =>
        T.Sqrt(Clamp<T>((value - curve.Black) * curve.Gain, 0f, ToneCurve.Brightest) + ToneCurve.Dusk);

    /// <summary>The values at those places in three vectors laid end to end.</summary>
    [MethodImpl(Inline)]
    private static T Take(T low, T middle, T high, T places)
    {
        T lanes = places - (T.Floor(places * (1f / T.Count)) * T.Count);
        T pastLow = T.IfLess(places, 2 * T.Count, T.Shuffle(middle, lanes), T.Shuffle(high, lanes));
        return T.IfLess(places, T.Count, T.Shuffle(low, lanes), pastLow);
    }
}

using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Simulation;

/// <summary>
/// SplitMix64. Unlike <see cref="Random"/> it gives the same numbers on every runtime, and a stream costs nothing
/// to start, so each frame has its own and frames can be made in any order.
/// </summary>
internal struct SeededRandom
{
    private ulong state;

    public SeededRandom(int seed, RandomStream stream, long index = 0) =>
        state = Mix(Mix(((ulong)(uint)seed << 8) | (ulong)stream) + (ulong)index);

    /// <summary>In [0, 1).</summary>
    public double Uniform() => (Next() >> 11) * (1.0 / (1UL << 53));

    public float Between(double low, double high) => (float)(low + ((high - low) * Uniform()));

    public int Below(int count) => (int)(Uniform() * count);

    public double Normal() => Math.Sqrt(-2 * Math.Log(1 - Uniform())) * Math.Cos(2 * Math.PI * Uniform());

    /// <summary>Mean 0 and variance 1, from the sum of four uniform numbers: cheap, and close enough for camera noise.</summary>
    public float RoughlyNormal()
    {
        ulong bits = Next();
        long sum = (ushort)bits + (ushort)(bits >> 16) + (ushort)(bits >> 32) + (ushort)(bits >> 48);
        return (sum - (2 * 65535)) * (1.7320508f / 65536);
    }

    /// <summary>The wait for the next event of a Poisson process of rate 1.</summary>
    public double Exponential() => -Math.Log(1 - Uniform());

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    private ulong Next() => Mix(state += 0x9E3779B97F4A7C15);
}

/// <summary>Uses of one seed that must not share numbers.</summary>
internal enum RandomStream
{
    Layout,
    Texture,
    BadPixels,
    Photons,
    GuideNoise,
    Timing,
}

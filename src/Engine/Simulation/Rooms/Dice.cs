using System.Numerics;

namespace SpadFast.Engine.Simulation;

/// <summary>The random choices that make a scene, from one seed.</summary>
internal sealed class Dice(int seed, long index = 0)
{
    private SeededRandom random = new(seed, RandomStream.Layout, index);

    public float Between(double low, double high) => random.Between(low, high);

    /// <summary>Each doubling between the limits is as likely as any other.</summary>
    public float Scale(double low, double high) => MathF.Exp(random.Between(Math.Log(low), Math.Log(high)));

    public float Around(double reach) => random.Between(-reach, reach);

    public Vector3 Around(double x, double y, double z) => new(Around(x), Around(y), Around(z));

    public float Normal() => random.RoughlyNormal();

    public double Exponential() => random.Exponential();

    public bool Chance(double probability) => random.Uniform() < probability;

    /// <summary>Both limits can come up.</summary>
    public int Whole(int least, int most) => least + random.Below(most - least + 1);

    public T OneOf<T>(params ReadOnlySpan<T> choices) => choices[random.Below(choices.Length)];
}

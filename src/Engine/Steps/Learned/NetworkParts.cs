using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Steps;

/// <summary>Planes of one size. Level 0 is the grid of the described histograms, and each level up is twice as fine.</summary>
internal sealed class PlaneStack(int level, int planes)
{
    public int Level => level;

    public int Planes => planes;

    /// <summary>The cells along a side that has this many at level 0.</summary>
    public int Side(int cells) => level >= 0 ? cells << level : (cells + (1 << -level) - 1) >> -level;

    /// <summary>Reads from a plane on, at the cell that holds the layer's, or that many cells beside it.</summary>
    public StackRead At(int plane = 0, int dx = 0, int dy = 0) => new(this, plane, Sampling.Near, dx, dy);

    public StackRead Read(Sampling sampling, int plane = 0, int dx = 0, int dy = 0) => new(this, plane, sampling, dx, dy);
}

/// <summary>A <see cref="PlaneRead"/> before it has a size or an address.</summary>
internal sealed record StackRead(PlaneStack Stack, int Plane, Sampling Sampling, int Dx, int Dy);

/// <summary>A <see cref="LayerInput"/> before it has sizes or addresses.</summary>
internal sealed record NetworkInput(StackRead Value, int Planes, Shaping Shaping, StackRead? Reference = null, float Scale = 1)
{
    public int Channels => Shaping == Shaping.Distance ? 1 : Planes;
}

/// <summary>A <see cref="Convolve"/>, or with candidates a <see cref="ChooseDepth"/>. Layers of one name have the same weights.</summary>
internal sealed record NetworkLayer(string Name, int Size, NetworkInput[] Inputs, PlaneStack Target)
{
    /// <summary>The name of the layers that average the guide's tones over 2 x 2 cells. Their weights are not learned.</summary>
    public const string Halve = "halve";

    public PlaneStack? Addend { get; init; }

    public NetworkInput[] Candidates { get; init; } = [];

    public PlaneStack? Depth { get; init; }

    public int Channels => Inputs.Sum(input => input.Channels);

    public int CandidateChannels => Candidates.Sum(input => input.Channels);

    public int Outputs => Target.Planes + (Depth is null ? 0 : CandidateChannels + 1);

    /// <summary>Weights [output, channel, ky, kx], and then a bias for each output.</summary>
    public int Parameters => Outputs * ((Channels * Size * Size) + 1);

    public bool Reads(PlaneStack stack) =>
        Addend == stack || Inputs.Concat(Candidates).Any(input => input.Value.Stack == stack || input.Reference?.Stack == stack);
}

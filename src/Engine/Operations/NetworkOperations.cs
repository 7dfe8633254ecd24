namespace SpadFast.Engine.Operations;

/// <summary>Where cell (x, y) of a layer reads a plane that may have another size. Indices are clamped to the plane.</summary>
internal enum Sampling
{
    /// <summary>At ((x >> Shift) + Dx, (y >> Shift) + Dy).</summary>
    Near,

    /// <summary>
    /// In a plane half as fine, at (x / 2 + sx Dx, y / 2 + sy Dy), where s is 1 for an odd index and -1 for an even one. So a step
    /// of 1 leads to the neighbour that the cell faces, whichever quarter of its parent it is. Steps are -1, 0 or 1.
    /// </summary>
    Facing,

    /// <summary>Bilinearly in a plane half as fine: 3/4 of the parent and 1/4 of the one that it faces, along both axes.</summary>
    Smooth,

    /// <summary>In a plane twice as fine, at (2 x + Dx, 2 y + Dy). Steps are 0 or 1.</summary>
    Finer,
}

/// <summary>What becomes of an input's values v, each already less its reference and times its scale.</summary>
internal enum Shaping
{
    None,

    /// <summary>max(v, 0).</summary>
    Rectify,

    /// <summary>v / (1 + |v|)^(3/4), which keeps small differences and tames large ones, much as a logarithm would.</summary>
    Squash,

    /// <summary>One channel for all the planes: the sum of |v|, squashed. Each plane has a reference plane of its own.</summary>
    Distance,
}

/// <summary>Consecutive planes, each [Height, Width], and how a layer samples them.</summary>
internal struct PlaneRead
{
    /// <summary>Floats from the start of the network's memory. Negative for no plane, which reads as 0.</summary>
    public int Offset;
    public int Width, Height;
    public Sampling Sampling;
    public int Shift, Dx, Dy;
}

/// <summary>Some of a layer's input channels: Shaping(Scale x (plane - reference)) for each of the planes.</summary>
internal struct LayerInput
{
    public PlaneRead Value, Reference;
    public int Planes;
    public Shaping Shaping;
    public float Scale;

    public readonly int Channels => Shaping == Shaping.Distance ? 1 : Planes;
}

/// <summary>
/// One layer of the learned prior: a 1 x 1 or 3 x 3 convolution, with zeros around the grid. Its input channels are made
/// on the way from a table, so resampling, joining and activation cost no pass through memory.
/// </summary>
internal unsafe struct Convolve : IOperation
{
    /// <summary>Outputs are padded to whole blocks in the weights.</summary>
    public const int Block = 8;

    /// <summary>The network's memory, which the inputs' offsets count from.</summary>
    public float* Memory;

    /// <summary>[InputCount].</summary>
    public LayerInput* Inputs;

    /// <summary>For each block of outputs: its biases [Block], then [ky, channel, kx, Block].</summary>
    public float* Weights;

    /// <summary>[Outputs, Height, Width], added to the result. Null means none.</summary>
    public float* Addend;

    /// <summary>Out: [Outputs, Height, Width]. No input overlaps it.</summary>
    public float* Target;
    public int Width, Height;

    /// <summary>Entries of the table, and the channels that they make.</summary>
    public int InputCount, Channels;
    public int Outputs;

    /// <summary>1 or 3.</summary>
    public int Size;

    public readonly Stage Stage => Stage.Network;

    public readonly int BlockFloats => Block * (1 + (Size * Size * Channels));

    public readonly Cost Estimate(int stride) =>
        new(4.0 * Width * Height * (Channels + Outputs), 2.0 * Width * Height * Size * Size * Channels * Outputs);
}

/// <summary>
/// Gives each cell a blend of candidate depths. The first outputs of a 1 x 1 layer score the candidates, whose weights are the
/// softmax of those scores. The next output is added to the blend. Only the outputs after that go to the layer's target.
/// </summary>
internal unsafe struct ChooseDepth : IOperation
{
    /// <summary>With no addend. Its target has Outputs - CandidateChannels - 1 planes.</summary>
    public Convolve Layer;

    /// <summary>[CandidateCount], read as the layer's inputs are.</summary>
    public LayerInput* Candidates;

    /// <summary>Out: [Height, Width], in working bins.</summary>
    public float* Depth;
    public int CandidateCount, CandidateChannels;

    public readonly Stage Stage => Stage.Network;

    public readonly Cost Estimate(int stride) => Layer.Estimate(stride);
}

internal partial interface IBackend
{
    void Run(in Convolve operation);

    void Run(in ChooseDepth operation);
}

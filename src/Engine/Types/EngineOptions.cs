namespace SpadFast.Engine;

/// <summary>How depth is found.</summary>
public enum ReconstructionMethod
{
    /// <summary>The loop of motion, data step and prior.</summary>
    PlugAndPlay = 0,

    /// <summary>The baseline: the main peak of each array pixel's unaligned sum.</summary>
    Naive = 1,
}

/// <summary>The priors that the engine brings with it.</summary>
public enum BuiltInPrior
{
    /// <summary>The learned prior, or the guided one with <see cref="EngineOptions.Paper"/> or <see cref="EngineOptions.Mu"/>.</summary>
    Auto = 0,

    /// <summary>A small network that picks among the measured depths.</summary>
    Learned = 1,

    /// <summary>Histograms smoothed along the guide, with no trained weights.</summary>
    Guided = 2,
}

/// <summary>Which motion is undone before frames are summed.</summary>
public enum Alignment
{
    /// <summary>Motion across the image and in range.</summary>
    Xyz = 0,

    /// <summary>Motion across the image.</summary>
    Xy = 1,

    /// <summary>None.</summary>
    None = 2,
}

/// <summary>Where the kernels run.</summary>
public enum Backend
{
    /// <summary>CUDA if a device passes a self-check against the CPU, else the CPU.</summary>
    Auto = 0,

    /// <summary>The CPU, at its widest vectors.</summary>
    Cpu = 1,

    /// <summary>The first CUDA device.</summary>
    Cuda = 2,
}

/// <summary>What a push does when its queue is full.</summary>
public enum OverflowPolicy
{
    /// <summary>Wait until a receiving thread has made room.</summary>
    Block = 0,

    /// <summary>Discard the pushed frame and count it.</summary>
    Drop = 1,
}

/// <summary>Settings of a <see cref="DepthEngine"/>. The defaults suit most captures.</summary>
public sealed record EngineOptions
{
    /// <summary>How depth is found.</summary>
    public ReconstructionMethod Method { get; init; }

    /// <summary>Which motion is undone.</summary>
    public Alignment Alignment { get; init; }

    /// <summary>A prior from another package. Null means <see cref="BuiltInPrior"/>. The caller disposes it, after the engine.</summary>
    public DepthPrior? Prior { get; init; }

    /// <summary>The prior to use when <see cref="Prior"/> is null.</summary>
    public BuiltInPrior BuiltInPrior { get; init; }

    /// <summary>Whether to run the loop as Ruget et al. published it.</summary>
    public bool Paper { get; init; }

    /// <summary>The most passes for one map, 1 to 32. Null means the loop's default.</summary>
    public int? Iterations { get; init; }

    /// <summary>Passes stop once depth changes by less than this, as an RMS. Null means the loop's default.</summary>
    public double? ToleranceMetres { get; init; }

    /// <summary>
    /// Weight of the model in the published data step. Null means 1 with <see cref="Paper"/> or a <see cref="Prior"/>, else no blend.
    /// </summary>
    public double? Mu { get; init; }

    /// <summary>Depth maps for each guide period, 1 to 64.</summary>
    public int Rate { get; init; } = 1;

    /// <summary>Where the kernels run.</summary>
    public Backend Backend { get; init; }

    /// <summary>CPU threads, the receiving one included. 0 means one for each core. Depth does not depend on it.</summary>
    public int Threads { get; init; }

    /// <summary>What a push does when its queue is full.</summary>
    public OverflowPolicy Overflow { get; init; }

    /// <summary>Length of the input queues in guide periods, 2 to 1,024.</summary>
    public int QueueGuides { get; init; } = 4;

    /// <summary>
    /// Whether the host pushes both streams merged in time order, so that a frame of one proves that no earlier frame
    /// of the other will come. A gap in either stream then never makes the engine wait.
    /// </summary>
    public bool InTimeOrder { get; init; }

    /// <summary>How long a blocked push waits for the other stream before that stream's frames count as missing.</summary>
    public TimeSpan StallTimeout { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>Only guides in [start, end) give maps. The others are context.</summary>
    internal (long Start, long End) OutputGuides { get; init; } = (0, long.MaxValue);

    /// <summary>The most guides and photon frames that the stream has, so that a short capture reserves less memory.</summary>
    internal (int Guides, long PhotonFrames) Extent { get; init; } = (int.MaxValue, long.MaxValue);

    /// <summary>Width of the CPU kernels' vectors. 0 means the machine's widest.</summary>
    internal int VectorBits { get; init; }

    /// <summary>The most bytes that a guide's pixel takes. A live host may push three floats; a capture knows its format.</summary>
    internal int GuidePixelBytes { get; init; } = 3 * sizeof(float);

    /// <summary>The memory that a job may plan. Null means what this computer has.</summary>
    internal long? MostHostBytes { get; init; }

    internal Ablation Ablation { get; init; }

    /// <summary>Weights for the learned prior, in place of the shipped ones.</summary>
    internal float[]? NetworkWeights { get; init; }

    /// <summary>Whether the loop runs in clips, as published.</summary>
    internal bool InClips => Paper || Prior is not null || Mu is not null;

    internal bool UsesLearnedPrior => Method == ReconstructionMethod.PlugAndPlay && !InClips && BuiltInPrior != BuiltInPrior.Guided;

    /// <summary>The name that results record.</summary>
    internal string PriorName => Prior?.Name ?? (UsesLearnedPrior ? "learned" : "guided");

    /// <summary>Collects stage times and trace spans. Null costs nothing.</summary>
    internal Profiler? Profiler { get; init; }
}

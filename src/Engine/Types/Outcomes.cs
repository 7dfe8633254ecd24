namespace SpadFast.Engine;

/// <summary>What became of a pushed frame.</summary>
public enum PushStatus
{
    /// <summary>It was copied into the queue.</summary>
    Accepted = 0,

    /// <summary>It was discarded: its time lies before a frame already pushed, or in a period already closed.</summary>
    Late = 1,

    /// <summary>It was discarded: its time equals that of the frame before.</summary>
    Repeated = 2,

    /// <summary>It was discarded: the queue was full under <see cref="OverflowPolicy.Drop"/>, or a reset came while it waited.</summary>
    Dropped = 3,
}

/// <summary>How a receive ended.</summary>
public enum ReceiveStatus
{
    /// <summary>The buffers hold the next map.</summary>
    Map = 0,

    /// <summary>The next map needs frames that have not been pushed yet.</summary>
    NeedsInput = 1,

    /// <summary>The stream was flushed, and all its maps have been received.</summary>
    Ended = 2,
}

/// <summary>Facts about one depth map.</summary>
public readonly record struct DepthMapInfo
{
    /// <summary>Position in the stream: accepted guide g gives map g times <see cref="EngineOptions.Rate"/>.</summary>
    public long Index { get; init; }

    /// <summary>The map's time, on the clock of the time stamps.</summary>
    public double TimeSeconds { get; init; }

    /// <summary>Passes that ran for this map.</summary>
    public int Iterations { get; init; }

    /// <summary>The last change between two passes that the stopping rule saw, as an RMS. NaN if it saw none.</summary>
    public double ChangeMetres { get; init; }

    /// <summary>Photon frames that went into this map. With none, its confidence is 0.</summary>
    public long PhotonFrames { get; init; }
}

/// <summary>What became of one stream's frames.</summary>
public readonly record struct StreamCounters
{
    /// <summary>Frames that were queued.</summary>
    public long Accepted { get; init; }

    /// <summary>Frames discarded as <see cref="PushStatus.Late"/>.</summary>
    public long Late { get; init; }

    /// <summary>Frames discarded as <see cref="PushStatus.Repeated"/>.</summary>
    public long Repeated { get; init; }

    /// <summary>Frames discarded as <see cref="PushStatus.Dropped"/>.</summary>
    public long Dropped { get; init; }

    /// <summary>Frames that never came, judged by the gaps between time stamps.</summary>
    public long Missing { get; init; }

    /// <summary>Accepted photon frames that lay too far from every guide to be used. Always 0 for guides.</summary>
    public long Unused { get; init; }
}

/// <summary>Totals since the engine was made or last reset.</summary>
public readonly record struct EngineCounters
{
    /// <summary>The photon stream.</summary>
    public StreamCounters Photons { get; init; }

    /// <summary>The guide stream.</summary>
    public StreamCounters Guides { get; init; }

    /// <summary>Maps received.</summary>
    public long Maps { get; init; }
}

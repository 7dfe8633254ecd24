namespace SpadFast.Engine.Operations;

/// <summary>A line of operations that run in order. The CPU runs different tracks at the same time; a card runs all as issued.</summary>
internal enum Track
{
    /// <summary>The track at the start. A back end that shares the host's memory has done each call on return.</summary>
    Caller,
    Motion,
    Coarse,
    Map,
    SecondMap,
}

/// <summary>A point on a track, in units that only its back end knows. The default has always been reached.</summary>
internal readonly record struct Fence(Track Track, long Position);

/// <summary>
/// Lets work overlap. The order in which calls are issued is always a right one, so a back end may keep these defaults.
/// </summary>
internal partial interface IBackend
{
    /// <summary>Whether it pays to issue the next map's work before waiting for this one.</summary>
    bool WorksAhead => false;

    /// <summary>Whether tracks really run at the same time, so that each needs scratch memory of its own.</summary>
    bool OverlapsTracks => false;

    /// <summary>Sends the next calls to this track.</summary>
    void Enter(Track track)
    {
    }

    /// <summary>The end of what the current track has been given so far.</summary>
    Fence Mark() => default;

    /// <summary>Holds the current track's next calls until another track has reached the fence.</summary>
    void After(Fence fence)
    {
    }

    /// <summary>Notes the end of what the current track has been given so far, in place of the last signal.</summary>
    void Signal()
    {
    }

    /// <summary>Waits for the operations and downloads before the signal. Later ones may still be running on return.</summary>
    void WaitForSignal() => Wait();
}

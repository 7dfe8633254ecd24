using SpadFast.Engine.Streaming;

namespace SpadFast.Engine.Schedules;

/// <summary>Decides which operations run on which frames. It knows nothing of the device. One thread calls it at a time.</summary>
internal unsafe interface ISchedule : IDisposable
{
    /// <summary>The most guides that must follow a guide before its map is ready.</summary>
    int DelayGuides { get; }

    int MaxIterations { get; }

    double ToleranceMetres { get; }

    /// <summary>Whether <see cref="Produce"/> can run.</summary>
    bool HasMap { get; }

    /// <summary>Whether <see cref="Add"/> may be called although there is a map, so that later work overlaps it.</summary>
    bool HasRoomAhead => false;

    /// <summary>The changes that the stopping rule saw for the last map.</summary>
    ReadOnlySpan<float> LastChangesMetres { get; }

    /// <summary>
    /// The guides that a run needs for the maps of [start, end) to equal the whole run's. They may lie outside the capture.
    /// </summary>
    (int Start, int End) Context(int start, int end);

    /// <summary>Takes the next guide and the period before it. Their host memory is valid during the call only.</summary>
    void Add(Arrival arrival);

    /// <summary>Computes the next map into pinned host memory. After a cancellation it can be called again.</summary>
    DepthMapInfo Produce(float* depthMetres, float* confidence, CancellationToken cancellation);

    /// <summary>Starts a stream whose first guide has that index in its capture.</summary>
    void Reset(long firstGuide);
}

using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Streaming;

/// <summary>
/// Groups photon frames into slices and holds them in time order. Slices follow the host's clock, not the first frame,
/// so a part of a capture gets the same ones as the whole. Its owner locks it.
/// </summary>
internal sealed class SliceQueue : IDisposable
{
    private readonly Layout layout;
    private readonly StreamClock clock;
    private readonly SliceSums sums;
    private readonly PhotonSlice[] all;
    private readonly List<PhotonSlice> closed;

    /// <summary>A stack, so that a host that keeps up touches few of the slices' memory.</summary>
    private readonly Stack<PhotonSlice> free;
    private PhotonSlice? open;
    private double openCell, openFirstSeconds;

    /// <summary>The slice that a frame is being copied into, with no lock held. Nothing else may touch it until the commit.</summary>
    private PhotonSlice? filling;
    private bool closeAtCommit;

    public SliceQueue(Layout layout, int periods, StreamClock clock)
    {
        (this.layout, this.clock, sums) = (layout, clock, new SliceSums(layout));
        all = new PhotonSlice[Capacity(layout, periods)];
        for (int index = 0; index < all.Length; index++)
        {
            all[index] = new PhotonSlice(layout, sums);
        }

        closed = new List<PhotonSlice>(all.Length);
        free = new Stack<PhotonSlice>(all);
    }

    public bool IsFilling => filling is not null;

    /// <summary>Slices for that many queued periods, and for the one that the engine is reading.</summary>
    public static int Capacity(Layout layout, int periods) =>
        Math.Max(layout.PeriodSlices, periods * (layout.UsualPeriodSlices + 1)) + layout.UsualPeriodSlices + 2;

    /// <summary>Closes the open slice if a frame at this time lies outside it, and tells whether there is room for that frame.</summary>
    public bool HasRoom(double timeSeconds)
    {
        if (open is not null && Cell(timeSeconds) != openCell)
        {
            Close();
        }

        return open is not null || free.Count > 0;
    }

    /// <summary>The slice that a frame belongs in. Call it after <see cref="HasRoom"/>, add the frame, and <see cref="Commit"/>.</summary>
    public PhotonSlice Reserve(double timeSeconds)
    {
        if (open is null)
        {
            free.Peek().Start(timeSeconds);
            (open, openCell, openFirstSeconds) = (free.Pop(), Cell(timeSeconds), timeSeconds);
        }

        closeAtCommit = false;
        return filling = open;
    }

    /// <summary>Ends the copy, whether it worked or not.</summary>
    public void Commit()
    {
        PhotonSlice slice = filling!;
        filling = null;
        bool cleared = open is null;
        if (cleared || slice.Frames == 0)
        {
            free.Push(slice);
            open = null;
        }
        else if (closeAtCommit || slice.IsFull)
        {
            Close();
        }
    }

    /// <summary>Closes the open slice if no frame after this time can join it.</summary>
    public void CloseUntil(double timeSeconds)
    {
        if (open is not null && Cell(timeSeconds + (2 * layout.InstantSeconds)) > openCell)
        {
            Close();
        }
    }

    public void Close()
    {
        closeAtCommit = IsFilling;
        if (open is not null && !IsFilling)
        {
            open.Seal();
            closed.Add(open);
            open = null;
        }
    }

    /// <summary>Whether the open slice cannot end up at or before this time.</summary>
    public bool IsClosedUntil(double timeSeconds) => open is null || openFirstSeconds > timeSeconds + layout.InstantSeconds;

    public void DiscardOutside(double firstSeconds, double lastSeconds)
    {
        while (closed.Count > 0 && closed[0].TimeSeconds < firstSeconds - layout.InstantSeconds)
        {
            Discard(0);
        }

        while (closed.Count > 0 && closed[^1].TimeSeconds > lastSeconds + layout.InstantSeconds)
        {
            Discard(closed.Count - 1);
        }
    }

    /// <summary>Cuts the middle out of a period that is too long, since the slices near its two guides are worth most.</summary>
    public void ShortenUntil(double timeSeconds)
    {
        while (closed.Count > layout.PeriodSlices && closed[layout.PeriodSlices].TimeSeconds <= timeSeconds + layout.InstantSeconds)
        {
            Discard(layout.PeriodSlices / 2);
        }
    }

    public void TakeUntil(double timeSeconds, List<PhotonSlice> taken)
    {
        while (taken.Count < closed.Count && closed[taken.Count].TimeSeconds <= timeSeconds + layout.InstantSeconds)
        {
            taken.Add(closed[taken.Count]);
        }

        closed.RemoveRange(0, taken.Count);
    }

    public void Release(List<PhotonSlice> slices)
    {
        foreach (PhotonSlice slice in slices)
        {
            free.Push(slice);
        }

        slices.Clear();
    }

    public void Clear()
    {
        Close();
        open = null;
        Release(closed);
    }

    public void Dispose()
    {
        Array.ForEach(all, slice => slice.Dispose());
        sums.Dispose();
    }

    private double Cell(double timeSeconds) =>
        layout.SliceSeconds > 0 ? Math.Ceiling((timeSeconds - layout.InstantSeconds) / layout.SliceSeconds) : 0;

    private void Discard(int index)
    {
        clock.CountUnused(closed[index].Frames);
        free.Push(closed[index]);
        closed.RemoveAt(index);
    }
}

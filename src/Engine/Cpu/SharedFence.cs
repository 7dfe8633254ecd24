using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Cpu;

/// <summary>A fence in one word, so that a thread never reads half of an old one and half of a new one.</summary>
internal struct SharedFence
{
    private const int TrackBits = 3;

    private long word;

    public Fence Value
    {
        get
        {
            long now = Volatile.Read(ref word);
            return new Fence((Track)(now & ((1 << TrackBits) - 1)), now >> TrackBits);
        }

        set => Volatile.Write(ref word, (value.Position << TrackBits) | (long)value.Track);
    }
}

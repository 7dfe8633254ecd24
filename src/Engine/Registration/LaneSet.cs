using System.Runtime.Intrinsics;

namespace SpadFast.Engine.Registration;

/// <summary>Some of the eight lanes, one in each bit.</summary>
internal readonly record struct LaneSet(int Bits)
{
    public bool IsEmpty => Bits == 0;

    public int Count => int.PopCount(Bits);

    /// <summary>1 in each lane of the set, and else 0.</summary>
    public Vector256<float> Mask => Vector256.Create<float>([.. Enumerable.Range(0, PhotonStack.MostLanes).Select(Contains).Select(One)]);

    /// <summary>The lanes whose next one is in the set too.</summary>
    public LaneSet WithNext => new(Bits & (Bits >> 1));

    public static LaneSet operator &(LaneSet left, LaneSet right) => new(left.Bits & right.Bits);

    public static LaneSet First(int count) => new((1 << count) - 1);

    public static LaneSet Of(IEnumerable<int> lanes) => new(lanes.Sum(lane => 1 << lane));

    public bool Contains(int lane) => ((Bits >> lane) & 1) != 0;

    private static float One(bool holds) => holds ? 1 : 0;
}

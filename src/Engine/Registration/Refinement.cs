using System.Numerics;
using System.Runtime.Intrinsics;

namespace SpadFast.Engine.Registration;

/// <summary>What a search may change, beyond the array's place, size and small rotation.</summary>
[Flags]
internal enum Freedom
{
    Rigid = 0,

    /// <summary>The proportions of its pixels.</summary>
    Stretch = 1,

    /// <summary>Its perspective.</summary>
    Tilt = 2,
}

/// <summary>Climbs from a placement to the nearest best one, by compass search with a step that halves.</summary>
internal sealed class Refinement(GuideStack guides, Agreement agreement, CancellationToken cancellation)
{
    /// <summary>Rotations beyond this are not small, and are not tried.</summary>
    public const float LargestRadians = 0.2f;

    private const int MostSweeps = 40;

    private readonly Vector256<float>[] cells = new Vector256<float>[agreement.Grid.Count];

    public BlockGrid Grid => agreement.Grid;

    /// <summary>The placements that differ by moving the array's edges about <paramref name="stepCells"/>, one way at a time.</summary>
    public IEnumerable<Func<Placement, Placement>> Moves(Orientation orientation, float stepCells, Freedom freedom)
    {
        Vector2 size = Vector2.Abs(orientation.Apply(Grid.ArraySize));
        foreach (float step in new[] { stepCells * Grid.CellPixels, -stepCells * Grid.CellPixels })
        {
            float ofHalfSide = 2 * step / Math.Max(size.X, size.Y);
            yield return at => at with { Pitch = at.Pitch * (1 + ofHalfSide) };
            yield return at => at with { Radians = Math.Clamp(at.Radians + ofHalfSide, -LargestRadians, LargestRadians) };
            foreach (Vector2 axis in new[] { Vector2.UnitX, Vector2.UnitY })
            {
                yield return at => at with { Centre = at.Centre + (step * axis * at.Pitch) };

                // One edge moves, and the opposite one stays.
                foreach (float side in freedom.HasFlag(Freedom.Stretch) ? [0.5f, -0.5f] : Array.Empty<float>())
                {
                    Vector2 growth = Vector2.One + (step * axis / size);
                    yield return at => at with { Centre = at.Centre + (side * step * axis * at.Pitch), Pitch = at.Pitch * growth };
                }

                // A keystone k moves an edge at d by k d^2. Over the whole array that is a third as much, which the centre takes back.
                if (freedom.HasFlag(Freedom.Tilt))
                {
                    yield return at => at with
                    {
                        Keystone = at.Keystone + (4 * step * axis / (size * size * at.Pitch)),
                        Centre = at.Centre + (step * axis * at.Pitch / 3),
                    };
                }
            }
        }
    }

    public Candidate Score(Placement placement)
    {
        guides.Reduce(placement.Corners(Grid.ArraySize), Grid, cells);
        return new Candidate(placement, agreement.Score(cells));
    }

    public Evidence Weigh(Placement placement)
    {
        guides.Reduce(placement.Corners(Grid.ArraySize), Grid, cells);
        return agreement.Weigh(cells);
    }

    /// <summary>How surely the first placement beats the second.</summary>
    public float Lead(Placement first, Placement second) => Weigh(first).LeadOver(Weigh(second));

    /// <summary>The steps are in cells.</summary>
    public Candidate Climb(Placement start, float firstStep, float lastStep, Freedom freedom)
    {
        Candidate best = Score(start);
        float step = firstStep;
        for (int sweep = 0; sweep < MostSweeps && step >= lastStep; sweep++)
        {
            cancellation.ThrowIfCancellationRequested();
            Candidate before = best;
            foreach (Func<Placement, Placement> move in Moves(start.Orientation, step, freedom))
            {
                Candidate trial = Score(move(best.Placement));
                best = trial.Score > best.Score ? trial : best;
            }

            // A ridge that lies across the moves is climbed by going on the way that the whole sweep went.
            step = best.Score > before.Score ? step : step / 2;
            while (best.Score > before.Score)
            {
                (before, Candidate trial) = (best, Score(Beyond(before.Placement, best.Placement)));
                best = trial.Score > best.Score ? trial : best;
            }
        }

        return best;
    }

    /// <summary>Moves to the top of a parabola through wide steps, one way at a time. That averages over the noise at the peak.</summary>
    public Placement Settle(Placement placement)
    {
        const float StepCells = 0.2f;
        const int Rounds = 4, Ways = 4;
        for (int turn = 0; turn < Rounds * Ways; turn++)
        {
            Placement Moved(float stepCells) => Moves(placement.Orientation, stepCells, Freedom.Rigid).ElementAt(turn % Ways)(placement);
            float ahead = Score(Moved(StepCells)).Score, behind = Score(Moved(-StepCells)).Score;
            float bend = (2 * Score(placement).Score) - ahead - behind;
            placement = bend > 0 ? Moved(StepCells * Math.Clamp((ahead - behind) / (2 * bend), -1, 1)) : placement;
        }

        return placement;
    }

    private static Placement Beyond(Placement from, Placement to) => to with
    {
        Centre = (2 * to.Centre) - from.Centre,
        Pitch = to.Pitch * to.Pitch / from.Pitch,
        Keystone = (2 * to.Keystone) - from.Keystone,
        Radians = Math.Clamp((2 * to.Radians) - from.Radians, -LargestRadians, LargestRadians),
    };
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SpadFast.Engine.Registration;

/// <summary>
/// Correlates the guide's steps to the next column, row and lane with three things: the step in laser photons
/// (reflectivity), the step in background photons (daylight), and how much the histogram changes
/// (depth edges and, over time, motion). Each cue counts by its square, so one that a capture lacks adds little noise.
/// </summary>
internal sealed class StepAgreement
{
    private readonly PhotonSteps[] directions;

    public StepAgreement(ReturnStack photons)
        : this([PhotonSteps.Of(photons, 0, 1), PhotonSteps.Of(photons, 1, 0), PhotonSteps.Of(photons, 0, 0)])
    {
    }

    private StepAgreement(PhotonSteps[] directions) => this.directions = directions;

    /// <summary>The same measure on some of the lanes.</summary>
    public StepAgreement Only(LaneSet lanes) => new([.. directions.Select(steps => steps.Only(lanes))]);

    /// <summary>About 0 by chance, and at most 1. Unless they are empty, the parts start at 0 and get each cell's part of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Score(ReadOnlySpan<Vector256<float>> cells, Span<float> parts)
    {
        float squares = 0;
        foreach (PhotonSteps steps in directions)
        {
            squares += steps.Correlate(cells, parts);
        }

        float score = MathF.Sqrt(squares / (PhotonSteps.Cues * directions.Length));
        foreach (ref float part in parts)
        {
            part *= squares > 0 ? score / squares : 0;
        }

        return score;
    }
}

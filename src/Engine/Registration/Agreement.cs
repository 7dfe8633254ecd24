using System.Runtime.Intrinsics;

namespace SpadFast.Engine.Registration;

/// <summary>
/// How well the photons match what the cells would see of the guides. It adds two measures that fail in different scenes: steps, which
/// are quick and use motion, and patches, which are sharper where much of the view is a slanted surface.
/// </summary>
internal sealed class Agreement
{
    /// <summary>This makes a small misplacement cost about as much in the patches as in the steps.</summary>
    private const float PatchWeight = 3;

    private readonly PatchFit patches;
    private readonly Vector256<float> laneWeights;

    public Agreement(ReturnStack photons)
        : this(photons.Grid, new StepAgreement(photons), new PatchFit(photons), LaneSet.First(photons.Lanes))
    {
    }

    private Agreement(BlockGrid grid, StepAgreement steps, PatchFit patches, LaneSet lanes) =>
        (Grid, Steps, this.patches, laneWeights) = (grid, steps, patches, lanes.Mask * PatchWeight / lanes.Count);

    public BlockGrid Grid { get; }

    public StepAgreement Steps { get; }

    /// <summary>The same measure on some of the lanes.</summary>
    public Agreement Only(LaneSet lanes) => new(Grid, Steps.Only(lanes), patches, lanes);

    /// <summary>About 0 by chance. The cells are the guides' means, [row, column], with a guide in each lane.</summary>
    public float Score(ReadOnlySpan<Vector256<float>> cells) => Score(cells, []);

    public Evidence Weigh(ReadOnlySpan<Vector256<float>> cells)
    {
        var parts = new float[Grid.Count];
        float score = Score(cells, parts);

        // Neighbouring cells share their steps, patches and edges, so they are not separate evidence.
        int side = Math.Clamp((int)Math.Sqrt(Grid.Count) / 12, 1, 4), blockColumns = ((Grid.Columns - 1) / side) + 1;
        var blocks = new float[blockColumns * (((Grid.Rows - 1) / side) + 1)];
        for (int cell = 0; cell < parts.Length; cell++)
        {
            blocks[(cell / Grid.Columns / side * blockColumns) + (cell % Grid.Columns / side)] += parts[cell];
        }

        return new Evidence(score, blocks);
    }

    private float Score(ReadOnlySpan<Vector256<float>> cells, Span<float> parts) =>
        Steps.Score(cells, parts) + patches.Score(cells, laneWeights, parts);
}

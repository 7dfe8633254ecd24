using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Operations;

/// <summary>
/// Smooths depth within surfaces, without the guide, whose texture leaves steps on a slope. Each pair of opposite cells, up
/// to <see cref="Reach"/> steps away along both axes, votes with its mean, which is exact on a plane of any tilt.
/// </summary>
/// <remarks>
/// A pair with depths a and b misses the cell's by m = (a + b) / 2 - depth, and weighs Nearness x max(1 - m^2 / t^2, 0)^2,
/// with t = Tolerance + min(r, MostRise). If the depth lies between a and b, r is its distance from the
/// nearer, else 0. So a slope widens t and an edge does not. A pair that leaves the grid drops out.
/// The cell itself weighs <see cref="OwnWeight"/>.
/// </remarks>
internal unsafe struct Polish : IOperation
{
    public const int Reach = 3;
    public const float OwnWeight = 0.5f;

    /// <summary>[Height, Width], in working bins. They differ.</summary>
    public float* Source, Target;
    public float* Noise;
    public int Width, Height, StepCells;
    public NoiseScaled Tolerance;
    public float MostRise;

    public readonly Stage Stage => Stage.Prior;

    /// <summary>For a pair that many steps away.</summary>
    public static float Nearness(int x, int y) => (1 - (x * x / 16f)) * (1 - (y * y / 16f));

    public readonly Cost Estimate(int stride) => new(8.0 * Width * Height, 24.0 * 16 * Width * Height);
}

/// <summary>
/// The working bins that each cell moves on its way to a neighbouring guide. A cell's change is Other at the cell
/// nearest the end of its path, less Depth. Changes whose path leaves the grid, or that lie <see cref="Outlier"/> or
/// more from the typical one, are replaced by it. Then comes a median over the cells within 2 pixels, at clamped indices.
/// </summary>
/// <remarks>
/// A median is found by halving an interval: keep the lower half if at least half the values are below its middle, and end
/// with the last interval's middle. The typical change takes <see cref="TypicalHalvings"/> of [-Bins, Bins] over the paths that
/// stay inside (0 if none does), the local ones <see cref="LocalHalvings"/> of typical +- Outlier.
/// Motion is read as in <see cref="Warp"/>.
/// </remarks>
internal unsafe struct RangeMotion : IOperation
{
    public const int TypicalHalvings = 20, LocalHalvings = 10;

    /// <summary>[cell], in working bins: this guide's and the neighbour's.</summary>
    public float* Depth, Other;
    public float* Motion;

    /// <summary>In and out: [cell], old + Gain (median - old), within +-Bins. With <see cref="Fresh"/>, old is 0 and is not read.</summary>
    public float* Moved;
    public CellGrid Grid;
    public int MotionStep, Bins;

    /// <summary>1 or 0.</summary>
    public int Fresh;
    public float Gain, Outlier;

    public readonly Stage Stage => Stage.RangeMotion;

    public readonly Cost Estimate(int stride) =>
        new(24.0 * Grid.Cells, 2.0 * Grid.Cells * (TypicalHalvings + (LocalHalvings * Math.Pow((4 * Grid.CellsPerPixel) + 1, 2))));
}

/// <summary>
/// The stopping rule's measure: the RMS of Depth - Previous, with each difference at most <see cref="Cap"/>, so that the
/// few cells that flip between two surfaces do not drown the rest.
/// </summary>
internal unsafe struct MeasureChange : IOperation
{
    public float* Depth, Previous;

    /// <summary>Out: one value, in the depths' unit.</summary>
    public float* Change;
    public int Cells;
    public float Cap;

    public readonly Stage Stage => Stage.Stopping;

    public readonly Cost Estimate(int stride) => new(8.0 * Cells, 4.0 * Cells);
}

/// <summary>
/// Depth and confidence at the guide's size. A pixel whose centre falls outside the grid gets NaN and 0. The others sample
/// depth, evidence and bend bilinearly at clamped coordinates. A cell's bend is the larger second difference of depth, along x or y
/// at clamped indices, so a slope is no edge. Where it exceeds <see cref="EdgeBins"/>, a weighted median of the nearby cells picks the
/// surface.
/// </summary>
/// <remarks>
/// A cell dx and dy away weighs k(dx) k(dy) (max(1 - |grey difference| / (8 Contrast), 0)^8 + 1e-4), with
/// k(d) = max(1 - d^2 / RadiusCells^2, 0)^2. Its level is floor(2 depth). The median is the lowest level at or below which
/// half the weight lies. Depth is the weighted mean of the cells within <see cref="MeanLevels"/> of it. With a the share of
/// the weight within <see cref="AgreeLevels"/>, evidence is multiplied by clamp(1 - (1 - a) / (2 Doubt), 0, 1).
/// </remarks>
internal unsafe struct Upsample : IOperation
{
    public const int MeanLevels = 2, AgreeLevels = 6;

    /// <summary>[GridHeight, GridWidth]. Depth is in working bins.</summary>
    public float* CellDepth, CellEvidence, CellGuide;

    /// <summary>[Height, Width]. Times <see cref="GuideGain"/>, it is on the scale of <see cref="CellGuide"/>.</summary>
    public float* Guide;

    /// <summary>Out: [Height, Width]. Depth is OffsetMetres + bins x BinMetres.</summary>
    public float* DepthMetres, Confidence;
    public int Width, Height, GridWidth, GridHeight;
    public Projection GuideToCells;

    /// <summary>1 to take depth and evidence from the cell that holds the pixel's centre, with no guide. Else 0.</summary>
    public int Nearest;
    public float GuideGain, OffsetMetres, BinMetres;
    public float EdgeBins, RadiusCells, Contrast, Doubt;

    public readonly Stage Stage => Stage.Upsample;

    public readonly Cost Estimate(int stride) => new(12.0 * ((Width * Height) + (GridWidth * GridHeight)), 60.0 * Width * Height);
}

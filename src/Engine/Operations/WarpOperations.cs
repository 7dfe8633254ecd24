using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Operations;

/// <summary>One slice as a map uses it.</summary>
internal unsafe struct SliceUse
{
    /// <summary>The outputs of <see cref="BinPhotons"/> and <see cref="WeighPixels"/> for the slice's period.</summary>
    public PhotonEvent* Events;
    public int* Starts;
    public float* Exposures;
    public PixelFacts* Facts;
    public float* PixelWeights;

    /// <summary>A motion field (<see cref="Flow"/>) from the map's time, on the motion grid. Null means none.</summary>
    public float* Motion;

    /// <summary>Working bins moved along the same paths, on the range grid. Null means none.</summary>
    public float* RangeMotion;
    public int Slices, Slice;

    /// <summary>The part of both motions that lies between the map's time and the slice's. It may be negative.</summary>
    public float Share;
    public float Weight;
}

/// <summary>
/// The array's size, and where it starts in the grid of cells. All are in pixels. Only parallax makes the grid the larger.
/// </summary>
internal readonly record struct ArrayPlace(int Rows, int Columns, int Left, int Top);

/// <summary>Working bins whose parallax is so alike that they are moved as one.</summary>
internal struct ParallaxBand
{
    public int FirstBin, EndBin;

    /// <summary>1 over the band's range from the camera, in metres.</summary>
    public float InverseRange;

    /// <summary>What the array adds to that range, beyond each pixel's own lateness.</summary>
    public float LateBins;

    /// <summary>How far the middle of the view is displaced, in pixels.</summary>
    public float AcrossPixels, DownPixels;
}

/// <summary>
/// Where the array sees a point that the camera sees in a cell's direction. The cell's ray is (x, y, 1), from CellsToRays. With s its
/// length times InverseRange, the array sees the point along (x - s X, y - s Y) / max(1 - s Z, 0.1), which RaysToCells turns into a place.
/// </summary>
internal unsafe struct Parallax
{
    /// <summary>[BandCount], in rising order. Bins that are in none get no photons. Null means that there is no parallax.</summary>
    public ParallaxBand* Bands;
    public int BandCount;

    /// <summary>The array's place in the camera's frame, in metres.</summary>
    public float X, Y, Z;
    public Projection CellsToRays, RaysToCells;
}

/// <summary>What the warp found for one cell.</summary>
internal struct CellFacts
{
    /// <summary>Frames that saw the cell.</summary>
    public float Exposure;

    /// <summary>Photons a bin, as a mean over the bins.</summary>
    public float Background;

    /// <summary>The highest filtered slot in photons, at least 0.</summary>
    public float Height;

    /// <summary>Photons for each unit of the signal volume.</summary>
    public float Scale;

    /// <summary>The sum of the cell's positive signal values.</summary>
    public float Mass;

    /// <summary>The background at a bin is Background + Haze x HazeShape[bin].</summary>
    public float Haze;
}

/// <summary>
/// Gives each cell the photons along its path through the slices, moved in x, y and range and less their background, and then applies the
/// matched filter. Every correction that moves a photon is made in this one step, so that it is blurred only once.
/// </summary>
/// <remarks>
/// <para>
/// For each use, a cell moves by Share x Motion and by its parallax. It takes from the four cells around that point, bilinearly, the events
/// of the pixel that holds each. Cells outside the array give nothing. Those weights are multiplied by the use's, the pixel's and
/// exp(TrustPower |Share| log trust). Cell (x, y) reads motion at (x s + s / 2, y s + s / 2) and divides it by s = MotionStep.
/// </para>
/// <para>
/// A pixel's events move by -shift, split linearly between two bins. The shift is the pixel's and the band's LateBins plus Share x
/// RangeMotion, read where the pixel's centre was at the map's time: the centre less the band's displacement and less Share x Motion there.
/// Both reads take the cell that holds the point, clamped to the grid.
/// </para>
/// <para>
/// A pixel's background is subtracted from the bins for which bin + shift lies within half a bin of its live ones. Haze also moves, to the
/// first order: from every bin, shift x Haze x half the difference between its two neighbours' HazeShape is subtracted.
/// Fixed returns move as events do. Where they sum to f over a background b, f is subtracted, and what is left is brought nearer to 0 by up
/// to <see cref="FixedDrift"/> f + <see cref="FixedSigmas"/> (sqrt(f + b + 1) - sqrt(b + 1)), so that their noise is no surface.
/// </para>
/// <para>
/// Filtered slot k is the sum of Taps[j] x slot[k + j - TapRadius], with 0 outside, and is 0 from Count on. With <see cref="Normalise"/>,
/// Scale = (sum of positive slots) + 1 + sqrt(Background), else 1. Exposure, Background and Haze are the highest of any band with a slot.
/// </para>
/// </remarks>
internal unsafe struct Warp : IOperation
{
    /// <summary>Added to every signal value, so that smoothing never makes slow subnormal numbers.</summary>
    public const float Tiny = 1e-18f;

    /// <summary>
    /// How far the fixed returns may be off: a fraction by which the laser drifts, and standard deviations of their noise.
    /// </summary>
    public const float FixedDrift = 0.1f, FixedSigmas = 3;

    /// <summary>[UseCount].</summary>
    public SliceUse* Uses;
    public SlotTable Slots;

    /// <summary>[Bins], from <see cref="SelectBins"/>.</summary>
    public float* HazeShape;
    public FixedReturns Fixed;
    public Parallax Parallax;

    /// <summary>[2 TapRadius + 1], with a radius of at most 24.</summary>
    public float* Taps;

    /// <summary>Out: [cell, Stride], filtered / Scale + Tiny.</summary>
    public float* Signal;

    /// <summary>Out: [cell].</summary>
    public CellFacts* Facts;
    public CellGrid Grid;
    public ArrayPlace Array;
    public int MotionStep, RangeCellsPerPixel, UseCount, TapRadius;

    /// <summary>1 or 0.</summary>
    public int Normalise;
    public float TrustPower;

    /// <summary>About how many events the uses hold, for the profile.</summary>
    public long EventCount;

    public readonly Stage Stage => Stage.Warp;

    public readonly Cost Estimate(int stride)
    {
        double histograms = (double)UseCount * Grid.Pixels, reach = Math.Pow(Grid.CellsPerPixel + 1, 2);
        double gathering = reach * ((4.0 * EventCount) + (12 * histograms));
        double filtering = (double)Grid.Cells * stride * ((4 * TapRadius) + 8);
        return new((8.0 * EventCount) + (8 * histograms) + (4.0 * stride * Grid.Cells), gathering + filtering);
    }
}

/// <summary>
/// The noise of a typical return relative to its height: sqrt(b + 0.3 h + 0.3) / h, at most 100, from the cells' mean Background and
/// Height.
/// </summary>
internal unsafe struct MeasureNoise : IOperation
{
    public CellFacts* Facts;

    /// <summary>Out: one value.</summary>
    public float* Noise;
    public int Cells;

    public readonly Stage Stage => Stage.Prior;

    public readonly Cost Estimate(int stride) => new(24.0 * Cells, 2.0 * Cells);
}

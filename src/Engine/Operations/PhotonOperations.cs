namespace SpadFast.Engine.Operations;

/// <summary>Consecutive photon frames that are moved as one. Either <see cref="Binary"/> or <see cref="Entries"/> is set.</summary>
internal unsafe struct SliceSource
{
    /// <summary>[Frames, pixel]: the sensor bin of each photon, or RawBins or more for none.</summary>
    public ushort* Binary;

    /// <summary>The sensor bins that are not empty in the frames' sum, with their counts. A pixel's are in rising order.</summary>
    public PhotonEvent* Entries;

    /// <summary>[pixel + 1]: where each pixel's entries start.</summary>
    public int* Starts;

    /// <summary>[pixel]: the frames in which each pixel was read. Null means all.</summary>
    public float* Reads;
    public int Frames;
}

/// <summary>The photons of one pixel and slice that fell in one bin.</summary>
internal record struct PhotonEvent(int Bin, float Photons);

/// <summary>How one pixel's bins lie against the working bins.</summary>
internal struct PixelTiming
{
    /// <summary>
    /// The sensor bin, counted from the nearest, at which working bin 0 starts. It is below 0 only if ranges do not wrap.
    /// </summary>
    public int StartBin;

    /// <summary>The pixel sees the working bins from the first up to the end. A bad pixel sees none.</summary>
    public int FirstLiveBin, EndLiveBin;

    /// <summary>The part of the pixel's offset that whole sensor bins leave, in working bins. The warp takes it away.</summary>
    public float LateBins;
}

/// <summary>What one guide period shows about a pixel.</summary>
internal struct PixelFacts
{
    /// <summary>Photons for each frame and working bin, as a mean over the bins.</summary>
    public float Background;

    /// <summary>The part of the background that has the shape of the haze. See <see cref="FindHaze"/>.</summary>
    public float Haze;

    /// <summary>Frames in which the pixel was read.</summary>
    public float Exposure;

    /// <summary>Photons in all its events.</summary>
    public float Photons;

    /// <summary>As in <see cref="PixelTiming"/>, but the end comes sooner if nearly every pulse has fired by then.</summary>
    public int FirstLiveBin, EndLiveBin;
    public float LateBins;
}

/// <summary>What the cover glass and the optics return in every frame.</summary>
internal unsafe struct FixedReturns
{
    /// <summary>[pixel, Bins]: photons a frame, in the working bins from <see cref="FirstBin"/> on. Null if Bins is 0.</summary>
    public float* Photons;
    public int FirstBin, Bins;

    /// <summary>No value is higher.</summary>
    public float Highest;
}

/// <summary>
/// Turns one period's slices into a list of events for each pixel, in working bins and corrected for the sensor's faults. It also measures
/// each pixel's flat background.
/// </summary>
/// <remarks>
/// <para>
/// Sensor bins are counted from the nearest, and the pixel's StartBin is subtracted, plus RawBins if the result is below 0 and ranges wrap.
/// Of the results from 0 up to GatedBins, each Merged make a working bin. Binary frames give one event for each filled bin, in any order.
/// Entries keep their order, and those that follow each other in one working bin become one event.
/// </para>
/// <para>
/// Pile-up: a pulse records only its first photon, so later bins get fewer chances. Let F be the pulses, n a bin's photons over the period,
/// and A the pulses that had not fired before it. After Coates, its gain is F / max(A - (n - 1) / 2, A / 2). The live bins end at the first
/// with A &lt; min(F / 16, 32). Where ranges wrap, A is F again from the nearest sensor bin on, and a working bin that holds both ends of
/// the laser's period takes the mean of the two.
/// </para>
/// <para>
/// Events are multiplied by that gain and by BinGains, and by 0 outside the live bins. Totals are their sums, less the fixed returns but at
/// least -1. Background starts as the mean m of the totals whose bins are live and have a BinGain, and is <see cref="ClipRounds"/> times
/// replaced by the mean of those at most m + 3 sqrt(m g) + 1.5 g, where g is the square root of the highest gain for pile-up, or 1.
/// The other bins' totals are set to that mean.
/// </para>
/// </remarks>
internal unsafe struct BinPhotons : IOperation
{
    public const int ClipRounds = 3;

    /// <summary>[Slices].</summary>
    public SliceSource* Sources;

    /// <summary>[pixel]. Null means <see cref="UsualTiming"/> for all.</summary>
    public PixelTiming* Timings;

    /// <summary>[pixel, BinStride]: what evens out the widths of the bins. Null means 1.</summary>
    public float* BinGains;
    public FixedReturns Fixed;

    /// <summary>
    /// Out. A pixel's list starts after the room of all pixels before it: their entries, and min(Frames, Bins) for each binary slice.
    /// </summary>
    public PhotonEvent* Events;

    /// <summary>Out: [pixel, Slices + 1], where each slice's events start.</summary>
    public int* Starts;

    /// <summary>Out: [pixel, Slices], the frames in which the pixel was read.</summary>
    public float* Exposures;

    /// <summary>Out: [pixel, BinStride], and 0 past Bins.</summary>
    public float* Totals;

    /// <summary>Out: [pixel]. Haze is 0, and so is the exposure of a pixel whose timing has no live bin.</summary>
    public PixelFacts* Facts;
    public PixelTiming UsualTiming;
    public int Pixels, Slices, RawBins, GatedBins, Merged;

    /// <summary>Working bins, and that number rounded up to 16.</summary>
    public int Bins, BinStride;

    /// <summary>1 or 0.</summary>
    public int Reversed, Wraps;

    /// <summary>0 means no pile-up.</summary>
    public float PulsesPerFrame;
    public float PhotonsPerCount;

    /// <summary>The size of all sources, for the profile.</summary>
    public long SourceBytes;

    public readonly Stage Stage => Stage.Binning;

    public readonly Cost Estimate(int stride) =>
        new(SourceBytes + (4.0 * Pixels * BinStride), (SourceBytes / 2.0) + (10.0 * Pixels * BinStride));
}

/// <summary>
/// Weighs each pixel against the lower medians of those of its eight neighbours that were read. A pixel that was not
/// read, or has fewer than min(3, Bins) live bins, gets 0. So does a dead one: no photons where the neighbours' rate
/// promises 12. A hot one, whose background count b over its live bins exceeds 3 e + 10 where theirs promises e,
/// gets (e + 3) / b, or 0 if its live bins end early. Others get 1.
/// </summary>
internal unsafe struct WeighPixels : IOperation
{
    public PixelFacts* Facts;

    /// <summary>Out: [Rows, Columns].</summary>
    public float* Weights;
    public int Rows, Columns, Bins;

    public readonly Stage Stage => Stage.Binning;

    public readonly Cost Estimate(int stride) => new(32.0 * Rows * Columns, 60.0 * Rows * Columns);
}

/// <summary>
/// Marks the working bins that hold a return anywhere in the array. It tests each pixel, blocks of 4 x 4 and 16 x 16 pixels, and the whole
/// array, all summed with the pixels' weights. Bin k is marked if bins k - 1 to k + 1 hold more than 3 m + z sqrt(3 m) + z^2 / 6.
/// The background m is that of a pixel's facts, and for a sum the clipped mean of <see cref="BinPhotons"/> with g = 1.
/// </summary>
internal unsafe struct FindReturns : IOperation
{
    /// <summary>z for a pixel, a small block, a large block and the array. More tests need a higher bar.</summary>
    public const float PixelSigmas = 5.5f, SmallSigmas = 4, LargeSigmas = 4, ArraySigmas = 3.5f;

    /// <summary>[Rows, Columns, BinStride].</summary>
    public float* Totals;
    public PixelFacts* Facts;
    public float* Weights;

    /// <summary>Out: [Bins], 1 or 0.</summary>
    public int* Marks;
    public int Rows, Columns, Bins, BinStride;

    public readonly Stage Stage => Stage.Binning;

    public readonly Cost Estimate(int stride) => new(4.0 * Rows * Columns * BinStride, 6.0 * Rows * Columns * BinStride);
}

/// <summary>
/// Finds haze: a background that is not flat, as from fog, dust or backscatter. Haze is wide in range and is seen by nearly all of the
/// array. A wall is seen by all but is narrow, and a sloping floor is wide but each part of the array sees another part of it.
/// Where there is haze, a pixel's background at a bin is Background + Haze x Shape[bin]. Where there is none, only Shape is written.
/// </summary>
/// <remarks>
/// <para>
/// The array is cut into up to <see cref="RegionsAcross"/> squared regions, and the bins into steps of StepBins. A region's excess in a
/// step is its weighted totals less their background, for each frame and bin. Of the n regions that were exposed, in rising order, number
/// n / 4 gives the low curve and number n / 2 the middle one.
/// </para>
/// <para>
/// Take each run of <see cref="WideSteps"/> steps of the low curve. Its base is the lowest of their highest values, and its rise the
/// highest of their lowest values, less the base. There is haze if the rise exceeds <see cref="LeastRiseFraction"/> of the curve's height
/// above the base, and (1 + 4 / sqrt(n)) sqrt(b) + 1.5 photons in a step of a mean region whose background there is b.
/// </para>
/// <para>
/// The middle curve's running median over WideSteps leaves out what is narrow. That window narrows towards the near end, where backscatter
/// is strongest, and stops at the far end. Above the running median's lowest value, the haze is the middle curve, from 0 to
/// <see cref="MostAboveMedian"/> times the running median. Shape is that, interpolated to the bins and divided by its mean, less 1.
/// </para>
/// <para>
/// Each pixel's live totals are then fitted, with Haze from 0 to Background, in <see cref="FitRounds"/> rounds of least squares. After the
/// first, a bin weighs 1 / (m + 1) for the last fit m, and is left out if it exceeds m + 3 sqrt(m) + 1.5.
/// </para>
/// </remarks>
internal unsafe struct FindHaze : IOperation
{
    public const int RegionsAcross = 8, WideSteps = 9, MostSteps = 256, FitRounds = 4;
    public const float LeastRiseFraction = 0.02f, MostAboveMedian = 1.2f;

    /// <summary>[Rows, Columns, BinStride].</summary>
    public float* Totals;
    public float* Weights;

    /// <summary>In and out: [pixel].</summary>
    public PixelFacts* Facts;

    /// <summary>Out: [Bins + 1]. The last value is 1 if there is haze. If there is none, all are 0.</summary>
    public float* Shape;

    /// <summary>In and out: [Bins]. All are set, since <see cref="FindReturns"/> would miss faint returns behind the haze.</summary>
    public int* Marks;
    public int Rows, Columns, Bins, BinStride;

    /// <summary>It makes from <see cref="WideSteps"/> to <see cref="MostSteps"/> steps, of which the last may be short.</summary>
    public int StepBins;

    public readonly Stage Stage => Stage.Binning;

    public readonly Cost Estimate(int stride) => new(4.0 * Rows * Columns * BinStride, 2.0 * Rows * Columns * BinStride);
}

/// <summary>How many working bins a volume carries. A volume is [cell, Stride], and a place in that last axis is a slot.</summary>
internal struct SlotCount
{
    public int Count;

    /// <summary>Count rounded up to 16.</summary>
    public int Stride;
}

/// <summary>The working bins that a volume carries, in rising order.</summary>
internal unsafe struct SlotTable
{
    public SlotCount* Size;

    /// <summary>[Bins]: -1 for a bin that is left out.</summary>
    public int* SlotOfBin;

    /// <summary>[Stride]: <see cref="NoBin"/> from Count on.</summary>
    public float* BinOfSlot;
    public int Bins;

    public const float NoBin = -1e9f;
}

/// <summary>
/// Joins what a map's two periods found. It keeps the bins within <see cref="Margin"/> of a mark in either, or all bins if there is no
/// mark, and takes the mean shape of those that have haze.
/// </summary>
internal unsafe struct SelectBins : IOperation
{
    /// <summary>From <see cref="FindReturns"/>. Either may be null.</summary>
    public int* EarlierMarks, LaterMarks;

    /// <summary>From <see cref="FindHaze"/>. Both are null, or neither.</summary>
    public float* EarlierHaze, LaterHaze;

    /// <summary>Out: [Bins], and all 0 without haze.</summary>
    public float* HazeShape;

    /// <summary>Out.</summary>
    public SlotTable Slots;
    public int Margin;

    public readonly Stage Stage => Stage.Warp;

    public readonly Cost Estimate(int stride) => new(28.0 * Slots.Bins, 3.0 * Slots.Bins);
}

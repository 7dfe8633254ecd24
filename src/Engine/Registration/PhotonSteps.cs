using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SpadFast.Engine.Registration;

/// <summary>The array's steps in one direction, for each cue. Square roots keep a few strong edges from outvoting the rest.</summary>
internal sealed class PhotonSteps
{
    public const int Cues = 3;

    /// <summary>A step of a few thousandths of the guide's contrast, added to each so that rounding noise cannot score.</summary>
    private const float LeastStep = 0.003f;

    private static readonly Vector256<int> NextLane = Vector256.Create(1, 2, 3, 4, 5, 6, 7, 7);

    private readonly Direction direction;
    private readonly Vector256<float>[] signal, ambient, shape;
    private readonly Vector256<float> used;

    private PhotonSteps(Direction direction, LaneSet lanes, Vector256<float>[] signal, Vector256<float>[] ambient, Vector256<float>[] shape)
    {
        (this.direction, used) = (direction, (direction.IsInTime ? lanes.WithNext : lanes).Mask);
        (this.signal, this.ambient, this.shape) = (Standardised(signal), Standardised(ambient), Standardised(shape));
    }

    /// <summary>The steps to the cell so many rows and columns on. With 0 of both, they are to the same cell in the next lane.</summary>
    public static PhotonSteps Of(ReturnStack photons, int rows, int columns)
    {
        BlockGrid grid = photons.Grid;
        var direction = new Direction(grid.Rows - rows, grid.Columns - columns, grid.Columns, (rows * grid.Columns) + columns);
        int steps = direction.Rows * direction.Columns, later = direction.IsInTime ? 1 : 0;
        Vector256<float>[] signal = new Vector256<float>[steps], ambient = new Vector256<float>[steps], shape = new Vector256<float>[steps];
        for (int lane = 0; lane < photons.Lanes - later; lane++)
        {
            for (int step = 0; step < steps; step++)
            {
                int cell = direction.CellOf(step), next = cell + direction.Neighbour;
                (float gain, float distance) = Compare(photons.Histogram(lane, cell), photons.Histogram(lane + later, next));
                float brighter = photons.Background[lane + later][next] - photons.Background[lane][cell];
                signal[step] = signal[step].WithElement(lane, SignedRoot(gain));
                ambient[step] = ambient[step].WithElement(lane, SignedRoot(brighter));
                shape[step] = shape[step].WithElement(lane, distance);
            }
        }

        return new PhotonSteps(direction, LaneSet.First(photons.Lanes), signal, ambient, shape);
    }

    public PhotonSteps Only(LaneSet lanes) => new(direction, lanes, signal, ambient, shape);

    /// <summary>
    /// The sum of the three correlations' squares. A negative one counts as 0. Each cell's part of that sum is added to
    /// <paramref name="parts"/>, unless it is empty.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Correlate(ReadOnlySpan<Vector256<float>> cells, Span<float> parts)
    {
        if (signal.Length == 0)
        {
            return 0;
        }

        Vector256<float> withSignal = default, withAmbient = default, withShape = default, sizes = default, squares = default;
        (int rows, int columns, int stride, int neighbour) = direction;
        for (int row = 0, step = 0; row < rows; row++)
        {
            for (int cell = row * stride; cell < (row * stride) + columns; cell++, step++)
            {
                Vector256<float> change = Change(cells, cell, neighbour);
                Vector256<float> square = Vector256.Abs(change), size = Vector256.Sqrt(square), signed = Vector256.CopySign(size, change);
                withSignal += signed * signal[step];
                withAmbient += signed * ambient[step];
                withShape += size * shape[step];
                sizes += size;
                squares += square;
            }
        }

        float energy = Vector256.Dot(squares, used) + (LeastStep * signal.Length);
        float variance = energy - (Vector256.Dot(sizes * sizes, used) / signal.Length);
        float signalSum = Math.Max(0, Vector256.Sum(withSignal)), ambientSum = Math.Max(0, Vector256.Sum(withAmbient));
        float shapeSum = Math.Max(0, Vector256.Sum(withShape));
        for (int step = 0; step < signal.Length && !parts.IsEmpty; step++)
        {
            int cell = direction.CellOf(step);
            Vector256<float> change = Change(cells, cell, neighbour), size = Vector256.Sqrt(Vector256.Abs(change));
            float ofBrightness = Vector256.Dot(Vector256.CopySign(size, change), (signalSum * signal[step]) + (ambientSum * ambient[step]));
            float ofShape = shapeSum * Vector256.Dot(size - (sizes / signal.Length), shape[step]);
            parts[cell] += (ofBrightness / energy) + (ofShape / variance);
        }

        return (((signalSum * signalSum) + (ambientSum * ambientSum)) / energy) + (shapeSum * shapeSum / variance);
    }

    private static float SignedRoot(float value) => MathF.CopySign(MathF.Sqrt(MathF.Abs(value)), value);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Gain, float Distance) Compare(ReadOnlySpan<float> from, ReadOnlySpan<float> to)
    {
        float gain = 0, moved = 0, photons = 0;
        for (int bin = 0; bin < from.Length; bin++)
        {
            gain += to[bin] - from[bin];
            moved += MathF.Abs(to[bin] - from[bin]);
            photons += to[bin] + from[bin];
        }

        // One more photon makes nearly empty histograms count as alike.
        return (gain, moved / (photons + 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Change(ReadOnlySpan<Vector256<float>> cells, int cell, int neighbour) =>
        (neighbour == 0 ? Vector256.Shuffle(cells[cell], NextLane) : cells[cell + neighbour]) - cells[cell];

    /// <summary>Mean 0 in each lane that is used, 0 in the others, and length 1 over all.</summary>
    private Vector256<float>[] Standardised(Vector256<float>[] values)
    {
        Vector256<float> mean = values.Aggregate(Vector256<float>.Zero, Vector256.Add) / values.Length;
        float length = MathF.Sqrt(values.Sum(value => Vector256.Dot((value - mean) * used, value - mean)));
        return Array.ConvertAll(values, value => length > 0 ? (value - mean) * used / length : default);
    }

    /// <summary>The cells that have a step are Rows x Columns of a grid Stride wide. Each steps to the cell Neighbour further on.</summary>
    private readonly record struct Direction(int Rows, int Columns, int Stride, int Neighbour)
    {
        public bool IsInTime => Neighbour == 0;

        public int CellOf(int step) => (step / Columns * Stride) + (step % Columns);
    }
}

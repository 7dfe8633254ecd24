using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Registration;

/// <summary>What the array saw at up to eight instants, the lanes: a histogram of photons for each cell.</summary>
internal sealed class PhotonStack
{
    public const int MostLanes = 8;
    public const int LeastSide = 4;

    private const double FineSideCells = 64;

    /// <summary>A cell whose pixels count for less than this on average is bad.</summary>
    private const float LeastWeight = 0.2f;

    /// <summary>
    /// [lane][cell, bin]: the scene's photons, and those of the rig's fixed returns, which were taken out but for their noise.
    /// </summary>
    private readonly float[][] scene, rig;

    private PhotonStack(BlockGrid grid, StackBins axis, int lanes)
    {
        (Grid, Axis) = (grid, axis);
        scene = [.. Enumerable.Range(0, lanes).Select(_ => new float[grid.Count * Bins])];
        rig = [.. Enumerable.Range(0, lanes).Select(_ => new float[grid.Count * Bins])];
    }

    public BlockGrid Grid { get; }

    public StackBins Axis { get; }

    public int Bins => Axis.Bins;

    public int Lanes => scene.Length;

    /// <summary>The times are on the photons' own clock.</summary>
    public static PhotonStack Read(ICaptureSource source, FrameWindow window, double[] timesSeconds, CancellationToken cancellation)
    {
        SensorDescription sensor = source.Sensor;
        var grid = new BlockGrid(sensor.Rows, sensor.Columns, CellSide(sensor.Rows, sensor.Columns, FineSideCells));
        var stack = new PhotonStack(grid, new StackBins(sensor), timesSeconds.Length);
        bool[][] unusable = new bool[stack.Lanes][];
        for (int lane = 0; lane < stack.Lanes; lane++)
        {
            window.Sum(timesSeconds[lane], cancellation);
            unusable[lane] = stack.Fill(lane, sensor, window);
        }

        float perCount = 1 / CountNoise.OnePhoton(stack);
        foreach (float[] counts in stack.scene.Concat(stack.rig))
        {
            Histograms.Scale(counts, perCount);
        }

        bool[] odd = stack.OddCells();
        for (int lane = 0; lane < stack.Lanes; lane++)
        {
            stack.Mend(lane, [.. odd.Zip(unusable[lane], (first, second) => first || second)]);
        }

        return stack;
    }

    public Span<float> Histogram(int lane, int cell) => scene[lane].AsSpan(cell * Bins, Bins);

    public Span<float> FixedReturns(int lane, int cell) => rig[lane].AsSpan(cell * Bins, Bins);

    /// <summary>Our cells for one of <see cref="Coarser"/>, along each side.</summary>
    public int CoarserBy(double sideCells) => CellSide(Grid.Rows, Grid.Columns, sideCells);

    /// <summary>The same photons in about <paramref name="sideCells"/> squared cells, if those are larger.</summary>
    public PhotonStack Coarser(double sideCells)
    {
        int factor = CoarserBy(sideCells);
        var coarse = new PhotonStack(Grid with { CellPixels = Grid.CellPixels * factor }, Axis, Lanes);
        for (int lane = 0; lane < Lanes; lane++)
        {
            for (int row = 0; row < coarse.Grid.Rows * factor; row++)
            {
                for (int column = 0; column < coarse.Grid.Columns * factor; column++)
                {
                    int from = (row * Grid.Columns) + column, to = (row / factor * coarse.Grid.Columns) + (column / factor);
                    Histograms.Add(Histogram(lane, from), 1, coarse.Histogram(lane, to));
                    Histograms.Add(FixedReturns(lane, from), 1, coarse.FixedReturns(lane, to));
                }
            }
        }

        return coarse;
    }

    /// <summary>The side of a cell that leaves about <paramref name="sideCells"/> squared of them, and never too few across.</summary>
    private static int CellSide(int rows, int columns, double sideCells) =>
        Math.Clamp((int)Math.Round(Math.Sqrt((double)rows * columns) / sideCells), 1, Math.Max(Math.Min(rows, columns) / LeastSide, 1));

    /// <summary>Each cell gets the weighted mean of its pixels, times their number. Returns the cells that have no usable pixels.</summary>
    private bool[] Fill(int lane, SensorDescription sensor, FrameWindow window)
    {
        ReadOnlySpan<float> frames = window.Exposure;
        float[] pixelScene = new float[frames.Length * Bins], pixelRig = new float[pixelScene.Length];
        float longest = 0;
        for (int pixel = 0; pixel < frames.Length; pixel++)
        {
            longest = Math.Max(longest, frames[pixel]);
            if (frames[pixel] > 0)
            {
                int at = pixel * Bins;
                Axis.Add(pixel, window.Histogram(pixel), frames[pixel], pixelScene.AsSpan(at, Bins), pixelRig.AsSpan(at, Bins));
            }
        }

        Histograms.Scale(pixelScene, longest);
        float[] weights = PixelWeights.Of(sensor, pixelScene, Bins);
        var unusable = new bool[Grid.Count];
        for (int cell = 0; cell < Grid.Count; cell++)
        {
            int[] pixels = [.. Grid.Pixels(cell)];
            float mean = pixels.Average(pixel => weights[pixel]);
            unusable[cell] = mean < LeastWeight;
            foreach (int pixel in pixels.Where(pixel => weights[pixel] > 0))
            {
                Histograms.Add(pixelScene.AsSpan(pixel * Bins, Bins), weights[pixel] / mean, Histogram(lane, cell));
                Histograms.Add(pixelRig.AsSpan(pixel * Bins, Bins), longest * weights[pixel] / mean, FixedReturns(lane, cell));
            }
        }

        return unusable;
    }

    /// <summary>The cells that never fire, or whose background is far above their neighbours'.</summary>
    private bool[] OddCells()
    {
        const float HotRatio = 3, LeastPhotons = 8;
        float[] photons = new float[Grid.Count], background = new float[Grid.Count];
        for (int cell = 0; cell < Grid.Count; cell++)
        {
            var sum = new float[Bins];
            for (int lane = 0; lane < Lanes; lane++)
            {
                Histograms.Add(Histogram(lane, cell), 1, sum);
            }

            (photons[cell], background[cell]) = (sum.Sum(), Bins * Histograms.Background(sum));
        }

        return [.. Enumerable.Range(0, Grid.Count).Select(cell => photons[cell] <= 0
            ? Grid.Neighbours(cell).Count(other => photons[other] < LeastPhotons) <= 1
            : Grid.Neighbours(cell).Count(other => background[cell] < (HotRatio * background[other]) + LeastPhotons) <= 1)];
    }

    /// <summary>
    /// A bad cell would look like an edge that the guide lacks. It takes its neighbours' mean, from the rim of a patch inwards.
    /// </summary>
    private void Mend(int lane, bool[] bad)
    {
        int[] Rim() => [.. Enumerable.Range(0, Grid.Count).Where(cell => bad[cell] && Grid.Neighbours(cell).Any(other => !bad[other]))];
        for (int[] rim = Rim(); rim.Length > 0; rim = Rim())
        {
            foreach (int cell in rim)
            {
                int[] sound = [.. Grid.Neighbours(cell).Where(other => !bad[other])];
                Histogram(lane, cell).Clear();
                Array.ForEach(sound, other => Histograms.Add(Histogram(lane, other), 1f / sound.Length, Histogram(lane, cell)));
            }

            Array.ForEach(rim, cell => bad[cell] = false);
        }
    }
}

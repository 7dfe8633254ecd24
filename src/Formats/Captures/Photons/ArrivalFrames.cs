using System.Runtime.InteropServices;
using SpadFast.Engine;
using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Captures;

/// <summary>Cells of arrival times, one cell a pixel, binned into histograms. A file is one frame, unless it has a third axis.</summary>
internal sealed class ArrivalFrames : PhotonFrames
{
    private readonly PhotonFiles files;
    private readonly double binsPerTick, noPhoton;
    private readonly int framesPerFile, frameStride, rowStride, columnStride;
    private CellLists? cells;
    private int cellsFile = -1;

    public ArrivalFrames(PhotonFiles files, string axes, CaptureSettings settings)
        : base(files.Name, AxisLetters.Size(axes, files.First.Shape, 'y'), AxisLetters.Size(axes, files.First.Shape, 'x'))
    {
        this.files = files;
        binsPerTick = settings.TickPicoseconds * CaptureSettings.MetresPerPicosecond / settings.BinWidthMetres
            ?? throw Refusal.Of(CaptureKeys.TickPicoseconds, $"{files.Name} holds cells of arrival times, so their unit is needed. "
                + "Give it in picoseconds, in capture.json or as --tick-ps.");
        noPhoton = settings.NoPhoton ?? double.NaN;
        long[] shape = files.First.Shape;
        int Stride(char letter) => (int)Shapes.Length(shape.AsSpan(0, Math.Max(0, axes.IndexOf(letter))));
        framesPerFile = (int)AxisLetters.Size(axes, shape, 'f');
        (frameStride, rowStride, columnStride) = (Stride('f'), Stride('y'), Stride('x'));

        double lowest = double.MaxValue, highest = -1;
        for (int file = files.Count - 1; file >= 0; file--)
        {
            foreach (double time in CollectionsMarshal.AsSpan(Load(file).Values))
            {
                if (BinOf(time) is double bin and >= 0 and < int.MaxValue)
                {
                    (lowest, highest) = (Math.Min(lowest, bin), Math.Max(highest, bin));
                }
            }
        }

        if (highest < 0)
        {
            throw Refusal.Of(files.Name, $"the cells hold no arrival time within {int.MaxValue:N0} bins of 0. "
                + "Times count from the laser pulse; check tick_ps.");
        }

        EndBin = settings.Bins ?? ((long)highest + 1);
        (long first, long end) = settings.GatedBins(EndBin);
        (FirstBin, end) = (Math.Max(first, (long)lowest), Math.Min(end, (long)highest + 1));
        if (end <= FirstBin)
        {
            throw Refusal.Of(files.Name, $"the arrival times lie from {settings.RangeOf(lowest):G6} m to {settings.RangeOf(highest):G6} m, "
                + "all outside gate_m or bins. Check those, and tick_ps.");
        }

        SetBins(files.Name, end - FirstBin, "Give gate_m or wider bins.");
        Doubt = highest < EndBin ? null
            : $"{files.Name}: arrival times reach bin {highest}, and those past the last of the {EndBin} bins are left out. Check bins.";
    }

    public override long Count => (long)files.Count * framesPerFile;

    public override PhotonFormat Format => PhotonFormat.Histogram;

    public override string? Doubt { get; }

    public override void ReadHistogram(long frame, Span<float> counts)
    {
        counts[..(Pixels * Bins)].Clear();
        for (int pixel = 0; pixel < Pixels; pixel++)
        {
            foreach (double time in Times(frame, pixel))
            {
                if (BinOf(time) - FirstBin is double bin and >= 0 && bin < Bins)
                {
                    counts[(pixel * Bins) + (int)bin]++;
                }
            }
        }
    }

    public override void AddTo(long frame, PhotonTally tally)
    {
        for (int pixel = 0; pixel < Pixels; pixel++)
        {
            ReadOnlySpan<double> times = Times(frame, pixel);
            tally.Reads[pixel] += times.IsEmpty ? 0 : 1;
            foreach (double time in times)
            {
                tally.Add(pixel, (int)Math.Clamp(BinOf(time) - FirstBin, -1, Bins), 1);
            }
        }
    }

    /// <summary>Negative for no photon.</summary>
    private double BinOf(double time) => double.IsFinite(time) && time != noPhoton ? Math.Floor((time * binsPerTick) + 0.5) : -1;

    private ReadOnlySpan<double> Times(long frame, int pixel)
    {
        CellLists lists = Load((int)(frame / framesPerFile));
        int cell = ((int)(frame % framesPerFile) * frameStride) + (pixel / Columns * rowStride) + (pixel % Columns * columnStride);
        return CollectionsMarshal.AsSpan(lists.Values)[lists.Starts[cell]..lists.Starts[cell + 1]];
    }

    private CellLists Load(int file)
    {
        if (file != cellsFile)
        {
            Variable variable = files.Open(file);
            bool alike = variable.Shape.AsSpan().SequenceEqual(files.First.Shape);
            cells = alike && variable.ReadCells is { } read ? read() : throw files.UnlikeFirst();
            cellsFile = cells.Misfit is null ? file : throw Refusal.Of(
                files.CurrentName,
                $"{cells.Misfit}, but each cell must be one pixel's list of arrival times. If the cells are frames, join them with cat.");
        }

        return cells!;
    }
}

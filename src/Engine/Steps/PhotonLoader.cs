using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Streaming;

namespace SpadFast.Engine.Steps;

/// <summary>Sends a period's slices to the device, bins them, and finds its bad pixels, its returns and its haze.</summary>
internal sealed unsafe class PhotonLoader
{
    /// <summary>A step of <see cref="FindHaze"/> in the pulse's sigmas. A flat wall then fills under half of a wide run of steps.</summary>
    private const double HazeStepSigmas = 2.5;

    private readonly Layout layout;
    private readonly IBackend backend;
    private readonly SliceSource[] sources;
    private readonly GrowingBuffer<byte>? copies;

    /// <summary>All that is the same for every period.</summary>
    private readonly BinPhotons binning;
    private readonly int hazeStepBins;

    public PhotonLoader(Layout layout, IBackend backend)
    {
        (this.layout, this.backend, hazeStepBins) = (layout, backend, HazeStepBins(layout));
        (SensorDescription sensor, RangeBins bins) = (layout.Sensor, layout.Bins);
        var sizes = new PhotonSizes(layout);
        var tables = new PixelTables(layout);
        sources = new SliceSource[layout.PeriodSlices];
        copies = backend.SharesHostMemory ? null : new(backend, sizes.UsualPeriodBytes);
        binning = new BinPhotons
        {
            Sources = backend.Allocate<SliceSource>(layout.PeriodSlices),
            Timings = tables.Timings.Length > 0 ? backend.Constant<PixelTiming>(tables.Timings) : null,
            BinGains = tables.BinGains.Length > 0 ? backend.Constant<float>(tables.BinGains) : null,
            Fixed = tables.UploadFixedReturns(backend),
            Totals = backend.Allocate<float>((long)sizes.Pixels * bins.Stride),
            UsualTiming = tables.UsualTiming,
            Pixels = sizes.Pixels,
            RawBins = sensor.Bins,
            GatedBins = bins.End - bins.First,
            Merged = bins.Merged,
            Bins = bins.Count,
            BinStride = bins.Stride,
            Reversed = sensor.BinsReversed ? 1 : 0,
            Wraps = sensor.WrapBeforeMetres is null ? 0 : 1,
            PulsesPerFrame = (float)layout.PulsesPerFrame,
            PhotonsPerCount = tables.PhotonsPerCount,
        };
    }

    /// <summary>0 if there are too few bins for both a stretch with haze and one without.</summary>
    public static int HazeStepBins(Layout layout)
    {
        int bins = layout.Bins.Count;
        double sigmaBins = Pulse.SigmaBins(layout.Sensor) / layout.Bins.Merged;
        double stepBins = Math.Max(Math.Round(HazeStepSigmas * sigmaBins), Math.Ceiling((double)bins / FindHaze.MostSteps));
        return bins >= 2 * FindHaze.WideSteps * stepBins ? (int)stepBins : 0;
    }

    public void Load(List<PhotonSlice> slices, PhotonPeriod period)
    {
        period.Slices.Clear();
        (period.EventRoom, period.Fixed) = (0, binning.Fixed);
        long sourceBytes = 0;
        foreach (PhotonSlice slice in slices)
        {
            period.Slices.Add((slice.TimeSeconds, slice.Frames));
            period.EventRoom += slice.EventRoom;
            sourceBytes += Aligned(slice.Bytes);
        }

        if (period.EventRoom > int.MaxValue)
        {
            throw new InvalidInputException(
                $"One guide period fills {period.EventRoom:N0} bins, and the engine holds {int.MaxValue:N0}. "
                    + "Narrow the gate, or sum frames.");
        }

        if (slices.Count > 0)
        {
            period.Events.Reserve(period.EventRoom);
            copies?.Reserve(sourceBytes);
            Send(slices);
            Bin(period, sourceBytes);
            Survey(period);
        }
    }

    private static long Aligned(long bytes) => (bytes + 63) & ~63L;

    private void Send(List<PhotonSlice> slices)
    {
        long offsetBytes = 0;
        for (int index = 0; index < slices.Count; index++)
        {
            PhotonSlice slice = slices[index];
            byte* data = copies is null ? slice.Data : copies.Address + offsetBytes;
            if (copies is not null)
            {
                backend.Upload(data, slice.Data, slice.Bytes);
            }

            sources[index] = slice.SourceAt(data);
            offsetBytes += Aligned(slice.Bytes);
        }

        backend.Upload(binning.Sources, new ReadOnlySpan<SliceSource>(sources, 0, slices.Count));
    }

    private void Bin(PhotonPeriod period, long sourceBytes) => backend.Run(binning with
    {
        Events = period.Events.Address,
        Starts = period.Starts,
        Exposures = period.Exposures,
        Facts = period.Facts,
        Slices = period.Slices.Count,
        SourceBytes = sourceBytes,
    });

    private void Survey(PhotonPeriod period)
    {
        (int rows, int columns, RangeBins bins) = (layout.Sensor.Rows, layout.Sensor.Columns, layout.Bins);
        backend.Run(new WeighPixels { Facts = period.Facts, Weights = period.Weights, Rows = rows, Columns = columns, Bins = bins.Count });
        backend.Run(new FindReturns
        {
            Totals = binning.Totals,
            Facts = period.Facts,
            Weights = period.Weights,
            Marks = period.Marks,
            Rows = rows,
            Columns = columns,
            Bins = bins.Count,
            BinStride = bins.Stride,
        });
        if (hazeStepBins > 0)
        {
            backend.Run(new FindHaze
            {
                Totals = binning.Totals,
                Weights = period.Weights,
                Facts = period.Facts,
                Shape = period.HazeShape,
                Marks = period.Marks,
                Rows = rows,
                Columns = columns,
                Bins = bins.Count,
                BinStride = bins.Stride,
                StepBins = hazeStepBins,
            });
        }
    }
}

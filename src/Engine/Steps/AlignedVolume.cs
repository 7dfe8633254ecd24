using System.Runtime.InteropServices;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>The histograms of one map: slices are chosen, moved to the map's time, and summed on a grid of cells.</summary>
/// <param name="layout">The sizes.</param>
/// <param name="backend">Holds the memory.</param>
/// <param name="ablation">Steps to leave out.</param>
/// <param name="finestGrid">The finest grid that <see cref="Align"/> will be asked for. Null means that of the motion.</param>
internal sealed unsafe class AlignedVolume(Layout layout, IBackend backend, Ablation ablation, CellGrid? finestGrid = null)
{
    /// <summary>Measured bin widths are off by about this fraction, from the calibration's own noise and the sensor's drift.</summary>
    private const float BinWidthDoubt = 0.01f;

    private readonly List<SliceUse> uses = new(layout.MapSlices);
    private readonly SliceUse* deviceUses = backend.Allocate<SliceUse>(layout.MapSlices);
    private readonly float* hazeShape = backend.Allocate<float>(layout.Bins.Count);
    private readonly ParallaxBands parallax = new(layout, backend);
    private readonly ArrayPlace array = new(layout.Sensor.Rows, layout.Sensor.Columns, layout.Margins.Left, layout.Margins.Top);
    private readonly PileUp pileUp = PileUpOf(layout);
    private PhotonPeriod? earlier, later;
    private long eventCount;

    /// <summary>Room for a value for each cell, which <see cref="Align"/> does not use.</summary>
    public float* Scratch { get; } = backend.Allocate<float>((finestGrid ?? layout.Fine).Cells);

    public SlotTable Slots { get; } = new()
    {
        Size = backend.Allocate<SlotCount>(1),
        SlotOfBin = backend.Allocate<int>(layout.Bins.Count),
        BinOfSlot = backend.Allocate<float>(layout.Bins.Stride),
        Bins = layout.Bins.Count,
    };

    public float* Signal { get; } = backend.Allocate<float>((long)(finestGrid ?? layout.Fine).Cells * layout.Bins.Stride);

    public CellFacts* Facts { get; } = backend.Allocate<CellFacts>((finestGrid ?? layout.Fine).Cells);

    /// <summary>One value: see <see cref="MeasureNoise"/>.</summary>
    public float* Noise { get; } = backend.Allocate<float>(1);

    public CellGrid Grid { get; private set; }

    public float PulseBins { get; private set; }

    public long PhotonFrames { get; private set; }

    public void Clear()
    {
        uses.Clear();
        (earlier, later, eventCount, PhotonFrames) = (null, null, 0, 0);
    }

    /// <summary>Adds a slice of one of at most two periods. See <see cref="SliceUse"/>.</summary>
    public void Add(PhotonPeriod period, int slice, float share, float* motion, float* rangeMotion, float weight = 1)
    {
        uses.Add(period.Use(slice, share, motion, rangeMotion, weight));
        (earlier, later) = (earlier ?? period, period);
        eventCount += period.EventRoom / period.Slices.Count;
        PhotonFrames += period.Slices[slice].Frames;
    }

    public void Align(CellGrid grid, MatchedFilter filter, bool normalise = true, bool allBins = false)
    {
        (Grid, PulseBins) = (grid, filter.PulseBins);
        allBins |= (ablation & Ablation.BinSelection) != 0;
        backend.Upload<SliceUse>(deviceUses, CollectionsMarshal.AsSpan(uses));
        backend.Run(new SelectBins
        {
            EarlierMarks = allBins || earlier is null ? null : earlier.Marks,
            LaterMarks = allBins || later is null ? null : later.Marks,
            EarlierHaze = earlier is null ? null : earlier.HazeShape,
            LaterHaze = later is null ? null : later.HazeShape,
            HazeShape = hazeShape,
            Slots = Slots,
            Margin = Math.Clamp(filter.Radius - 1, 1, 3) + parallax.MarginBins,
        });
        backend.Run(new Warp
        {
            Uses = deviceUses,
            Slots = Slots,
            HazeShape = hazeShape,
            Fixed = later?.Fixed ?? default,
            Parallax = parallax.For(grid),
            Taps = filter.Taps,
            Signal = Signal,
            Facts = Facts,
            Grid = grid,
            Array = array,
            MotionStep = layout.Fine.CellsPerPixel / grid.CellsPerPixel,
            RangeCellsPerPixel = layout.Coarse.CellsPerPixel,
            UseCount = uses.Count,
            TapRadius = filter.Radius,
            Normalise = normalise ? 1 : 0,
            TrustPower = (ablation & Ablation.Trust) != 0 ? 0 : Tuning.TrustPower,
            EventCount = eventCount,
        });
        backend.Run(new MeasureNoise { Facts = Facts, Noise = Noise, Cells = grid.Cells });
    }

    /// <summary>Judges each cell's depth, in working bins, by the photons of the last alignment. All three are on its grid.</summary>
    public void WeighEvidence(float* cellDepth, float* guide, float* evidence) => backend.Run(new WeighEvidence
    {
        Signal = Signal,
        Facts = Facts,
        Depth = cellDepth,
        Guide = guide,
        Slots = Slots,
        Noise = Noise,
        HazeShape = hazeShape,
        Fixed = later?.Fixed ?? default,
        Evidence = evidence,
        Grid = Grid,
        Array = array,
        ReachPixels = new(Tuning.EvidenceReach, Tuning.EvidenceReachPerNoise),
        Contrast = new(Tuning.EvidenceContrast, Tuning.EvidenceContrastPerNoise),
        PileUp = pileUp,
        PulseBins = PulseBins,

        // The best of n bins of pure background reaches a deviance of about ln n.
        Threshold = MathF.Log(layout.Bins.Count) + Tuning.EvidenceNats,
        BackgroundDoubt = layout.Sensor.RelativeBinWidths.IsEmpty ? 0 : BinWidthDoubt,
    });

    private static PileUp PileUpOf(Layout layout)
    {
        (SensorDescription sensor, RangeBins bins) = (layout.Sensor, layout.Bins);
        double sensorBinsBefore = bins.First + ((RangeAxis.Of(sensor).NearestMetres - sensor.RangeOffsetMetres) / sensor.BinWidthMetres);
        return new()
        {
            PulsesPerFrame = (float)layout.PulsesPerFrame,
            BinsBefore = (float)(Math.Max(sensorBinsBefore, 0) / bins.Merged),
            PeriodBins = sensor.WrapBeforeMetres is null ? float.MaxValue : (float)sensor.Bins / bins.Merged,
        };
    }
}

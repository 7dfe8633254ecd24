namespace SpadFast.Engine.Sizes;

/// <summary>The sizes that follow from a sensor and the options. Nothing here depends on the data.</summary>
internal sealed class Layout
{
    /// <summary>Up to this many frames a period are moved one by one. More are summed into slices first.</summary>
    private const int MostSingleFrames = 12;
    private const int UsualSlices = 8, MostSlices = 64;

    public Layout(SensorDescription sensor, EngineOptions options)
    {
        Sensor = sensor;
        Bins = RangeBins.Of(sensor);
        Margins = Baseline.MarginsOf(sensor, Bins);
        View = new ArrayView(sensor, Margins);
        Learned = options.UsesLearnedPrior;
        bool finer = options.Method != ReconstructionMethod.Naive && !options.Ablation.HasFlag(Ablation.FineCells);
        CellGrid pixels = Margins.Around(sensor);
        var cells = new CellChoice(pixels.Pixels, View.Ratio, Bins.Stride);
        (int histogramCells, int fineCells) = !finer ? (1, 1)
            : Learned ? cells.ForLearnedPrior(halfPixels: !options.Ablation.HasFlag(Ablation.HalfPixels))
            : (cells.ForGuidedPrior(), cells.ForGuidedPrior());
        (Histograms, Fine) = (pixels with { CellsPerPixel = histogramCells }, pixels with { CellsPerPixel = fineCells });
        Coarse = Fine with { CellsPerPixel = Math.Clamp(fineCells / 4, 1, histogramCells) };

        int slices = Math.Clamp(2 * options.Rate, UsualSlices, MostSlices);
        bool single = sensor.FramesPerGuide <= Math.Max(MostSingleFrames, slices);
        SliceSeconds = single ? 0 : sensor.GuidePeriodSeconds / slices;
        UsualPeriodSlices = single ? (int)Math.Ceiling(sensor.FramesPerGuide) : slices;
        double sliceFrames = Math.Ceiling(sensor.FramesPerGuide / slices);

        // Binary frames stay raw unless they would take far more room than their histogram.
        bool raw = sensor.Format == PhotonFormat.Binary && sliceFrames <= 8 * sensor.Bins;
        RawSliceFrames = !raw ? 0 : single ? 1 : (2 * (int)sliceFrames) + 2;
        PeriodSlices = (int)Math.Clamp(options.Extent.PhotonFrames, 1, (2 * UsualPeriodSlices) + 4);
        MapSlices = (int)Math.Clamp(options.Extent.PhotonFrames, 1, 2 * PeriodSlices);
    }

    public SensorDescription Sensor { get; }

    public RangeBins Bins { get; }

    public Margins Margins { get; }

    public ArrayView View { get; }

    /// <summary>Whether the last pass takes the learned prior.</summary>
    public bool Learned { get; }

    /// <summary>The grid of the flow, and of depth before it is brought to the guide's size.</summary>
    public CellGrid Fine { get; }

    /// <summary>The grid on which the last pass aligns its histograms. It is the fine one, unless the prior is the learned one.</summary>
    public CellGrid Histograms { get; }

    /// <summary>The grid of the early passes and of range motion.</summary>
    public CellGrid Coarse { get; }

    /// <summary>Slice k sums the frames in (k - 1, k] times this, on the host's clock. 0 means a slice for each frame.</summary>
    public double SliceSeconds { get; }

    public int UsualPeriodSlices { get; }

    /// <summary>The most slices that a period keeps. A longer one loses its middle.</summary>
    public int PeriodSlices { get; }

    /// <summary>The most slices that one map uses.</summary>
    public int MapSlices { get; }

    /// <summary>The most binary frames in a slice, or 0 if slices are histograms.</summary>
    public int RawSliceFrames { get; }

    /// <summary>Times this close are the same instant.</summary>
    public double InstantSeconds => 1e-6 * Sensor.GuidePeriodSeconds;

    public int GuidePixels => Sensor.GuideWidth * Sensor.GuideHeight;

    /// <summary>The trials in a frame, of which each records only its first photon. 0 means no pile-up.</summary>
    public double PulsesPerFrame => Sensor.Format == PhotonFormat.Histogram ? Sensor.PulsesPerFrame : Sensor.PileUp ? 1 : 0;

    public bool Interleaved => Sensor.Format == PhotonFormat.Histogram && Sensor.Interleaved;
}

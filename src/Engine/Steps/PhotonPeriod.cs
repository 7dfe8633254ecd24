using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>The photons between two guides, on the device. <see cref="PhotonLoader"/> fills it.</summary>
internal sealed unsafe class PhotonPeriod
{
    public PhotonPeriod(Layout layout, IBackend backend)
    {
        var sizes = new PhotonSizes(layout);
        Events = new(backend, sizes.UsualPeriodEvents);
        Starts = backend.Allocate<int>(sizes.Pixels * (layout.PeriodSlices + 1L));
        Exposures = backend.Allocate<float>((long)sizes.Pixels * layout.PeriodSlices);
        Facts = backend.Allocate<PixelFacts>(sizes.Pixels);
        Weights = backend.Allocate<float>(sizes.Pixels);
        Marks = backend.Allocate<int>(layout.Bins.Count);
        HazeShape = PhotonLoader.HazeStepBins(layout) > 0 ? backend.Allocate<float>(layout.Bins.Count + 1) : null;
        Slices = new(layout.PeriodSlices);
    }

    public GrowingBuffer<PhotonEvent> Events { get; }

    public int* Starts { get; }

    public float* Exposures { get; }

    public PixelFacts* Facts { get; }

    public float* Weights { get; }

    public int* Marks { get; }

    /// <summary>See <see cref="FindHaze.Shape"/>. Null for a sensor with too few bins to tell haze from a surface.</summary>
    public float* HazeShape { get; }

    /// <summary>Each slice's mean time and its number of frames, in time order.</summary>
    public List<(double TimeSeconds, int Frames)> Slices { get; }

    /// <summary>The most events that all the slices can have given.</summary>
    public long EventRoom { get; set; }

    /// <summary>The sensor's, which are the same in every period.</summary>
    public FixedReturns Fixed { get; set; }

    public SliceUse Use(int slice, float share, float* motion, float* rangeMotion, float weight = 1) => new()
    {
        Events = Events.Address,
        Starts = Starts,
        Exposures = Exposures,
        Facts = Facts,
        PixelWeights = Weights,
        Motion = motion,
        RangeMotion = rangeMotion,
        Slices = Slices.Count,
        Slice = slice,
        Share = share,
        Weight = weight,
    };
}

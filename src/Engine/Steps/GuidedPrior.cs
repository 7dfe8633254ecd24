using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>
/// The guided prior and its data step. Cells that the guide shows as alike share their whole histograms, more widely
/// where photons are few. Sharing depths instead would fail at low flux, and leave points floating between surfaces.
/// </summary>
internal sealed unsafe class GuidedPrior(Layout layout, IBackend backend, Ablation ablation, CellGrid finestGrid)
{
    private readonly float* volume = backend.Allocate<float>((long)finestGrid.Cells * layout.Bins.Stride);
    private readonly float* gains = backend.Allocate<float>(layout.Bins.Stride);

    /// <summary>Shares the aligned histograms along a guide on their grid.</summary>
    public static Smooth Smoothing(AlignedVolume aligned, float* guide, float* target) => new()
    {
        Source = aligned.Signal,
        Target = target,
        Guide = guide,
        Size = aligned.Slots.Size,
        Noise = aligned.Noise,
        Width = aligned.Grid.Width,
        Height = aligned.Grid.Height,
        SigmaCells = aligned.Grid.CellsPerPixel * new NoiseScaled(Tuning.SigmaPixels, Tuning.SigmaPerNoise),
        Contrast = new(Tuning.Contrast, Tuning.ContrastPerNoise),
    };

    /// <summary>Writes each cell's depth in working bins. The guide is on the aligned volume's grid.</summary>
    /// <remarks>A pass that serves only the range motion needs no sharp edges, and so is not <paramref name="refined"/>.</remarks>
    public void FindDepth(AlignedVolume aligned, float* guide, bool refined, bool unmix, float* depth)
    {
        CellGrid grid = aligned.Grid;
        unmix &= grid.CellsPerPixel > 1 && (ablation & Ablation.Unmixing) == 0;
        Smooth smooth = Smoothing(aligned, guide, volume);
        backend.Run(smooth with { Positive = unmix ? 1 : 0 });
        for (int step = 0; unmix && step < Tuning.UnmixingSteps; step++)
        {
            Unmix(aligned);
            backend.Run(smooth with { Source = volume, SigmaCells = Tuning.UnmixingSigmas * smooth.SigmaCells });
        }

        bool equalise = refined && (ablation & Ablation.Equalising) == 0;
        if (equalise)
        {
            backend.Run(new Equalise
            {
                Signal = aligned.Signal,
                Facts = aligned.Facts,
                Slots = aligned.Slots,
                Gains = gains,
                Grid = grid,
                PulseBins = aligned.PulseBins,
            });
        }

        backend.Run(new FindPeaks
        {
            Volume = volume,
            Gains = equalise ? gains : null,
            Slots = aligned.Slots,
            Depth = depth,
            Cells = grid.Cells,
        });
        if (refined && (ablation & Ablation.Polishing) == 0)
        {
            Polish(aligned, depth);
        }
    }

    private void Unmix(AlignedVolume aligned) => backend.Run(new Unmix
    {
        Volume = volume,
        Signal = aligned.Signal,
        Facts = aligned.Facts,
        Size = aligned.Slots.Size,
        Noise = aligned.Noise,
        Grid = aligned.Grid,
        Floor = new(Tuning.UnmixingFloor, Tuning.UnmixingFloorPerNoise),
        MostStride = layout.Bins.Stride,
    });

    /// <summary>In steps of half a pixel, and then of a quarter.</summary>
    private void Polish(AlignedVolume aligned, float* depth)
    {
        var polish = new Polish
        {
            Noise = aligned.Noise,
            Width = aligned.Grid.Width,
            Height = aligned.Grid.Height,
            Tolerance = new(Tuning.PolishBins, Tuning.PolishBinsPerNoise),
            MostRise = Tuning.PolishMostRiseBins,
        };
        backend.Run(polish with { Source = depth, Target = aligned.Scratch, StepCells = Math.Max(aligned.Grid.CellsPerPixel / 2, 1) });
        backend.Run(polish with { Source = aligned.Scratch, Target = depth, StepCells = Math.Max(aligned.Grid.CellsPerPixel / 4, 1) });
    }
}

using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>The last pass of one map at a time, at a guide or between two. It only reads the window.</summary>
internal sealed unsafe class MapMaker
{
    private readonly AlignedVolume aligned;
    private readonly SliceChooser chooser;
    private readonly ILastPass lastPass;
    private readonly BetweenFrame? between;
    private GuideFrame? picture;

    public MapMaker(Layout layout, EngineOptions options, IBackend backend, AlignedVolume aligned, DeviceWeights weights)
    {
        bool naive = options.Method == ReconstructionMethod.Naive;
        this.aligned = aligned;
        chooser = new SliceChooser(layout, options, aligned);
        lastPass = naive ? new NaivePass(layout, backend, aligned, options.Ablation)
            : layout.Learned ? new LearnedPrior(layout, backend, aligned, weights)
            : new GuidedLastPass(layout, backend, aligned, options.Ablation);
        between = options.Rate > 1 && !naive ? new BetweenFrame(layout, backend) : null;
    }

    /// <summary>Of the map that was started last.</summary>
    public double TimeSeconds { get; private set; }

    public long PhotonFrames => aligned.PhotonFrames;

    /// <summary>Issues all that needs none of the host's buffers, for the map at that share of the period after a guide.</summary>
    public void Start(WindowFrame frame, WindowFrame later, double share, bool isFirstGuide)
    {
        TimeSeconds = frame.Guide.TimeSeconds + (share * frame.Later.Seconds);
        picture = share > 0 && between is not null ? between.Guide : frame.Guide;
        if (share == 0)
        {
            chooser.AtGuide(frame, later.Before, isFirstGuide);
        }
        else
        {
            between?.Interpolate(frame, later, (float)share, TimeSeconds);
            chooser.Between(later.Before, frame.Later, TimeSeconds, between is null ? null : between.Motion);
        }

        lastPass.FindDepth(picture);
    }

    /// <inheritdoc cref="ILastPass.Finish"/>
    public void Finish(float* depthMetres, float* confidence) => lastPass.Finish(picture!, depthMetres, confidence);
}

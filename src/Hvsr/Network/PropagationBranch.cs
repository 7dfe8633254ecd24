using static TorchSharp.torch;

namespace SpadFast.Hvsr.Network;

/// <summary>The flows from one frame to the frames visited one and two steps before it. The second is zero if there is none.</summary>
internal readonly record struct FlowPair(Tensor First, Tensor Second);

/// <summary>One sweep over the clip, which carries features from frame to frame by second-order deformable alignment.</summary>
internal sealed class PropagationBranch
{
    private const int Groups = 2 * NetworkLayout.Channels / DeformableConvolution.GroupChannels;
    private const int MaskChannels = Groups * DeformableConvolution.Taps;
    private const double MaxResiduePixels = 10;

    private readonly Convolution offsetEntry;
    private readonly Layer[] offsetLayers;
    private readonly Convolution residueHead;
    private readonly Convolution maskHead;
    private readonly DeformableConvolution deformable;
    private readonly ResidualStack backbone;

    public PropagationBranch(Parameters parameters, string stage, string branch)
    {
        string align = $"deform_align.{stage}.{branch}";
        offsetEntry = new Convolution(parameters, $"{align}.conv_offset.0", Activation.LeakyRelu);
        offsetLayers =
        [
            new Convolution(parameters, $"{align}.conv_offset.2", Activation.LeakyRelu).AsLayer(),
            new Convolution(parameters, $"{align}.conv_offset.4", Activation.LeakyRelu).AsLayer(),
        ];

        // The last layer runs as two, so that residues and masks each come out dense.
        string head = $"{align}.conv_offset.6";
        residueHead = new Convolution(parameters, head, Activation.None, pickOutputs: all => all.narrow(0, 0, 2 * MaskChannels));
        maskHead = new Convolution(parameters, head, Activation.None, pickOutputs: all => all.narrow(0, 2 * MaskChannels, MaskChannels));
        deformable = new DeformableConvolution(parameters, align);
        backbone = new ResidualStack(parameters, $"backbone.{stage}.{branch}");
        IsBackward = branch.StartsWith("backward", StringComparison.Ordinal);
    }

    public bool IsBackward { get; }

    /// <summary>
    /// The branch's output for each frame. <paramref name="earlier"/> is [spatial features, then earlier branches][frame],
    /// and <paramref name="flows"/> is by frame.
    /// </summary>
    public Tensor[] Apply(IReadOnlyList<Tensor[]> earlier, FlowPair[] flows, CancellationToken cancellation)
    {
        var outputs = new Tensor[flows.Length];
        using Tensor nothing = zeros_like(earlier[0][0]);
        Tensor previous = nothing, beforePrevious = nothing;
        for (int visit = 0; visit < outputs.Length; visit++)
        {
            cancellation.ThrowIfCancellationRequested();
            using var scope = NewDisposeScope();
            int frame = IsBackward ? outputs.Length - 1 - visit : visit;
            Tensor aligned = visit == 0 ? nothing : Align(earlier[0][frame], previous, beforePrevious, flows[frame]);
            outputs[frame] = scope.MoveToOuter(backbone.Apply([.. earlier.Select(features => features[frame]), aligned]).add_(aligned));
            (previous, beforePrevious) = (outputs[frame], previous);
        }

        return outputs;
    }

    private Tensor Align(Tensor current, Tensor previous, Tensor beforePrevious, FlowPair flows)
    {
        static Tensor Pixels(Tensor image) => image.to(ScalarType.Float32).squeeze(0).permute(1, 2, 0);

        using var scope = NewDisposeScope();
        long height = current.shape[2], width = current.shape[3];
        Tensor hidden = offsetEntry
            .Apply(Sampling.Warp(previous, flows.First), current, Sampling.Warp(beforePrevious, flows.Second), flows.First, flows.Second)
            .Through(offsetLayers);

        // The first half of the groups follows the first flow. Flows are (x, y) and offsets (y, x).
        Tensor residues = Pixels(residueHead.Apply(hidden)).tanh_().view(height, width, 2, -1, 2);
        Tensor followed = stack([Pixels(flows.First), Pixels(flows.Second)], 2).flip(3).unsqueeze(3);

        // As complex numbers, the pairs are added along the taps, which libtorch vectorises.
        residues.mul_(MaxResiduePixels).view_as_complex().add_(followed.contiguous().view_as_complex());
        Tensor offsets = residues.view(height, width, Groups, -1, 2);
        Tensor masks = Pixels(maskHead.Apply(hidden)).sigmoid_().view(height, width, Groups, -1);
        return scope.MoveToOuter(deformable.Apply(cat([Pixels(previous), Pixels(beforePrevious)], 2), offsets, masks));
    }
}

using SpadFast.Hvsr.Runtime;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Network;

/// <summary>A stage's flows for each frame, in the two directions of travel. A direction's first frame has none.</summary>
internal sealed record ClipFlows(FlowPair[] Backward, FlowPair[] Forward);

/// <summary>One of HVSR's two stages. Frames are separate tensors, [1, c, y, x], and all but the branches take one at a time.</summary>
internal sealed class NetworkStage
{
    private readonly SpyNet spyNet;
    private readonly Convolution encoderEntry;
    private readonly Layer[] encoder;
    private readonly ResidualStack featureExtraction;
    private readonly PropagationBranch[] branches;
    private readonly ResidualStack reconstruction;
    private readonly Layer[] head;

    public NetworkStage(Parameters parameters, string stage)
    {
        Layer Leaky(string name, int stride = 1) => new Convolution(parameters, name, Activation.LeakyRelu, stride).AsLayer();
        Layer Stack(ResidualStack stack) => input => stack.Apply(input);

        // Outputs in the order (row, column, channel) turn the pixel shuffle into a copy of whole runs.
        Layer Upsampling(string name) => new Convolution(
            parameters,
            $"{name}.upsample_conv",
            Activation.LeakyRelu,
            pickOutputs: all => all.unflatten(0, -1, 4).transpose(0, 1).flatten(0, 1)).AsLayer();

        spyNet = new SpyNet(parameters, $"spynet.{stage}");
        string guide = $"conv_guide_init.{stage}", final = $"final_pred.{stage}";

        // Depth and position enter here, and bfloat16 would round them to 8 bits.
        encoderEntry = new Convolution(parameters, $"{guide}.0", Activation.LeakyRelu, type: ScalarType.Float32);
        encoder =
            [Leaky($"{guide}.2", 2), Stack(new(parameters, $"{guide}.4")), Leaky($"{guide}.5", 2), Stack(new(parameters, $"{guide}.7"))];
        featureExtraction = new ResidualStack(parameters, $"feat_extract.{stage}");
        branches = [.. NetworkLayout.Branches.Select(branch => new PropagationBranch(parameters, stage, branch))];
        reconstruction = new ResidualStack(parameters, $"reconstruction.{stage}");
        var prediction = new Convolution(parameters, $"{final}.6", Activation.None).AsLayer();
        head = [Upsampling($"{final}.0"), Shuffle, Upsampling($"{final}.2"), Shuffle, Leaky($"{final}.4"), prediction];
    }

    public ClipFlows Flows(Tensor[] guides, CancellationToken cancellation) =>
        new(FlowsTowards(+1, guides, cancellation), FlowsTowards(-1, guides, cancellation));

    public Tensor Encode(params Tensor[] inputs) => encoderEntry.Apply(inputs).Through(encoder);

    /// <summary>
    /// The reconstructed features of each frame, from its inputs. <paramref name="observe"/> sees every set of features on the way.
    /// </summary>
    public Tensor[] Propagate(Tensor[][] inputs, ClipFlows flows, Action<Tensor[]>? observe, CancellationToken cancellation)
    {
        List<Tensor[]> features = [[.. inputs.Select(featureExtraction.Apply)]];
        foreach (PropagationBranch branch in branches)
        {
            features.Add(branch.Apply(features, branch.IsBackward ? flows.Backward : flows.Forward, cancellation));
        }

        Tensor[] result = [.. inputs.Select((_, frame) => reconstruction.Apply([.. features.Select(set => set[frame])]))];
        foreach (Tensor[] set in features)
        {
            observe?.Invoke(set);
            set.DisposeAll();
        }

        observe?.Invoke(result);
        return result;
    }

    /// <summary>One frame's depth and confidence logit at full size, as the two channels of a float32 image.</summary>
    public Tensor Predict(Tensor features, Tensor peaks)
    {
        using var scope = NewDisposeScope();
        Tensor prediction = features.alias().Through(head).to(ScalarType.Float32);
        prediction.narrow(1, 0, 1).add_(Sampling.Resize(peaks.narrow(1, 0, 1), prediction.shape[2], prediction.shape[3]));
        return scope.MoveToOuter(prediction);
    }

    private static Tensor Shuffle(Tensor input)
    {
        using var scope = NewDisposeScope();
        long height = input.shape[2], width = input.shape[3];
        Tensor rows = input.permute(0, 2, 3, 1).reshape(height, width, 2, -1).transpose(1, 2);
        return scope.MoveToOuter(rows.reshape(1, 2 * height, 2 * width, -1).permute(0, 3, 1, 2));
    }

    // The frame visited before frame t is t + step.
    private FlowPair[] FlowsTowards(int step, Tensor[] guides, CancellationToken cancellation)
    {
        var flows = new FlowPair[guides.Length];
        for (int visit = 1; visit < guides.Length; visit++)
        {
            int frame = step > 0 ? guides.Length - 1 - visit : visit;
            Tensor first = spyNet.FeatureFlow(guides[frame], guides[frame + step], cancellation);
            Tensor second = visit == 1 ? zeros_like(first) : Sampling.Warp(flows[frame + step].First, first).add_(first);
            flows[frame] = new FlowPair(first, second);
        }

        return flows;
    }
}

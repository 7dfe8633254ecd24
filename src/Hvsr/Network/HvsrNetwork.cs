using SpadFast.Engine.Operations;
using SpadFast.Hvsr.Checkpoints;
using SpadFast.Hvsr.Histograms;
using SpadFast.Hvsr.Runtime;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Network;

/// <summary>What the loop needs of the network, so that tests can put a stand-in there.</summary>
internal interface IClipNetwork : IDisposable
{
    /// <summary>Starts a clip. Each guide is [1, 3, y, x] in 0..1, with sides that are multiples of 16.</summary>
    void SetGuides(Tensor[] guides, CancellationToken cancellation);

    /// <summary>Each frame's depth, [y, x], nominally bin / (bins - 1), from its compressed histograms, [26, y / 16, x / 16].</summary>
    Tensor[] Infer(Tensor[] compressed, int bins, CancellationToken cancellation);

    /// <summary>The work since the last call.</summary>
    Cost TakeCost();
}

/// <summary>HVSR (Sun et al., CVPR 2023), for inference on one clip at a time.</summary>
internal sealed class HvsrNetwork : IClipNetwork
{
    private readonly Parameters parameters;
    private readonly NetworkStage first;
    private readonly NetworkStage second;

    public HvsrNetwork(IReadOnlyDictionary<string, Weight> weights, Device device, bool bfloat16 = false)
    {
        parameters = new Parameters(weights, device, bfloat16 ? ScalarType.BFloat16 : ScalarType.Float32);
        first = new NetworkStage(parameters, "hg_1");
        second = new NetworkStage(parameters, "hg_2");
    }

    public GuideWork? Guides { get; private set; }

    /// <summary>Sees intermediate values by name, one tensor a frame, for comparison with the original network.</summary>
    public Action<string, Tensor[]>? Observer { get; set; }

    public void SetGuides(Tensor[] guides, CancellationToken cancellation)
    {
        Guides?.Dispose();
        Guides = null;
        using IDisposable inference = inference_mode();
        using var scope = NewDisposeScope();
        Guides = new GuideWork(
            first.Flows(guides, cancellation),
            second.Flows(guides, cancellation),
            [.. guides.Select(guide => first.Encode(guide))],
            [.. guides.Select(guide => guide.squeeze(0).mean([0]))],
            Positions(guides[0].shape[2], guides[0].shape[3], guides[0].device));
        scope.Detach(Guides.Tensors);
    }

    public Tensor[] Infer(Tensor[] compressed, int bins, CancellationToken cancellation)
    {
        GuideWork guides = Guides ?? throw new InvalidOperationException("Set the guides first.");
        using IDisposable inference = inference_mode();
        using var scope = NewDisposeScope();

        // A frame's temporaries are freed before the next frame starts.
        Tensor[] EachFrame(string name, Func<int, Tensor> compute)
        {
            var results = new Tensor[compressed.Length];
            for (int frame = 0; frame < results.Length; frame++)
            {
                cancellation.ThrowIfCancellationRequested();
                using var temporaries = NewDisposeScope();
                results[frame] = temporaries.MoveToOuter(compute(frame));
            }

            Observer?.Invoke(name, results);
            return results;
        }

        Tensor[] Propagate(string name, NetworkStage stage, ClipFlows flows, params Tensor[][] inputs) => stage.Propagate(
            [.. compressed.Select((_, frame) => inputs.Select(input => input[frame]).ToArray())],
            flows,
            set => Observer?.Invoke(name, set),
            cancellation);

        Tensor[] peaks = EachFrame("peaks", frame =>
            Sampling.Repeat(
                Compression.Peaks(compressed[frame]).unsqueeze(0) / (bins - 1), NetworkLayout.Patch / NetworkLayout.FeatureStride));
        Tensor[] features = Propagate("features 1", first, guides.FirstFlows, peaks, guides.Encoded);
        Tensor[] coarse = EachFrame("prediction 1", frame => first.Predict(features[frame], peaks[frame]));
        Tensor[] errors = EachFrame("matching error", frame =>
            HistogramMatching.Error(coarse[frame][0, 0], guides.Brightness[frame], compressed[frame], bins));
        Tensor[] encoded = EachFrame("encoded 2", frame =>
            second.Encode(coarse[frame], guides.Positions, Sampling.Repeat(errors[frame].unsqueeze(0).unsqueeze(0), NetworkLayout.Patch)));
        Tensor[] refined = Propagate("features 2", second, guides.SecondFlows, peaks, encoded, features);
        features.Concat(encoded).DisposeAll();
        Tensor[] fine = EachFrame("prediction 2", frame => second.Predict(refined[frame], peaks[frame]));
        Tensor[] depths = EachFrame("depth", frame => Fuse(coarse[frame], fine[frame]));
        scope.MoveToOuter(depths.AsEnumerable());
        return depths;
    }

    public Cost TakeCost() => parameters.TakeCost();

    public void Dispose()
    {
        Guides?.Dispose();
        parameters.Dispose();
    }

    // The softmax of two logits is the sigmoid of their difference.
    private static Tensor Fuse(Tensor coarse, Tensor fine) => coarse[0, 0].lerp(fine[0, 0], (fine[0, 1] - coarse[0, 1]).sigmoid_());

    private static Tensor Positions(long height, long width, Device device)
    {
        const int Patch = NetworkLayout.Patch;
        Tensor y = arange(height, ScalarType.Float32, device).view(-1, 1).expand(height, width);
        Tensor x = arange(width, ScalarType.Float32, device).expand(height, width);
        Tensor withinY = y.remainder(Patch), withinX = x.remainder(Patch);
        Tensor[] planes = [y / height, x / width, withinY / Patch, withinX / Patch, (y - withinY) / height, (x - withinX) / width];
        return stack(planes).unsqueeze(0).ChannelsLast();
    }
}

using SpadFast.Engine.Operations;
using SpadFast.Engine.Schedules.Clips;
using SpadFast.Engine.Sizes;
using SpadFast.Hvsr.Histograms;
using SpadFast.Hvsr.Network;
using SpadFast.Hvsr.Runtime;
using static TorchSharp.torch;

namespace SpadFast.Hvsr;

/// <summary>Puts a network into the engine's loop: the way from aligned counts to its input, and from its output to bins.</summary>
internal sealed unsafe class FedNetwork(IClipNetwork network, NetworkPlan plan, TorchDevice device) : IDepthNetwork
{
    private const int WhiteLevel = 255;

    /// <summary>
    /// The network's own bins: the published 100 if the capture has fewer, so that sub-bin depth survives, and at most the 1,024 of its
    /// training.
    /// </summary>
    private readonly int bins = Math.Clamp(plan.Bins, 100, 1024);

    /// <summary>By frame: the 8-bit guide, the last pass's output in 0..1 (none before the first), and the next pass's input.</summary>
    private Tensor[] greys = [], outputs = [], inputs = [];

    public Cost SetGuides(float* greys, int frames, CancellationToken cancellation)
    {
        Forget();
        using IDisposable inference = device.Enter();
        using var scope = NewDisposeScope();
        this.greys = EightBit(device.Import(greys, frames, plan.Image.Height, plan.Image.Width)).unbind();
        scope.Detach(this.greys.AsEnumerable());
        inputs = new Tensor[frames];
        network.SetGuides([.. this.greys.Select(grey => (grey / WhiteLevel).expand(1, 3, -1, -1).ChannelsLast())], cancellation);
        device.Settle();
        return network.TakeCost();
    }

    public Cost Feed(int frame, float* histograms)
    {
        using IDisposable inference = device.Enter();
        using var scope = NewDisposeScope();
        CellGrid grid = plan.Histograms;
        Tensor counts = device.Import(histograms, 1, 1, grid.Height, grid.Width, plan.Stride).narrow(-1, 0, plan.Bins);
        Tensor cells = NetworkFeed.DepthBins(counts) / plan.Bins;
        Tensor pixels = Network.Sampling.Repeat(cells, NetworkPlan.Patch / grid.CellsPerPixel)[0, 0];
        Tensor input = NetworkFeed.Histograms(pixels, greys[frame], bins);
        if (outputs.Length > 0)
        {
            // The published code scales the guide by 255 once more when it rebuilds a frame, which it does for all but the first.
            Tensor modelled = NetworkFeed.Histograms(outputs[frame], greys[frame], bins);
            input = NetworkFeed.Blend(frame > 0 ? input * WhiteLevel : input, modelled, plan.Mu);
        }

        inputs[frame]?.Dispose();
        inputs[frame] = scope.Detach(Compression.Compress(input).to(ScalarType.Float32));
        return new Cost(4.0 * grid.Cells * plan.Stride, 0);
    }

    public Cost Infer(float* depths, CancellationToken cancellation)
    {
        using IDisposable inference = device.Enter();
        using var scope = NewDisposeScope();
        Tensor[] results = network.Infer(inputs, bins, cancellation);
        outputs.DisposeAll();
        outputs = [.. results.Select(depth => scope.Detach(depth.nan_to_num().clamp_(0, 1)))];
        device.Export(stack(outputs).mul_(plan.Bins), depths);
        device.Settle();
        return network.TakeCost();
    }

    public void Dispose()
    {
        Forget();
        network.Dispose();
    }

    /// <summary>Whole grey levels, with the clip's 99.5th percentile as white, so that neither bit depth nor a few glints matter.</summary>
    private static Tensor EightBit(Tensor greys)
    {
        // A prime step falls in line with no row length, which is a multiple of 16.
        Tensor sample = greys.flatten().slice(0, 0, greys.numel(), 7).sort().Values;
        Tensor white = sample[sample.shape[0] * 199 / 200].clamp_min(1e-30);
        return greys.div_(white).clamp_(0, 1).mul_(WhiteLevel).round_();
    }

    private void Forget()
    {
        greys.Concat(outputs).Concat(inputs).DisposeAll();
        greys = outputs = inputs = [];
    }
}

using SpadFast.Engine;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Schedules.Clips;
using SpadFast.Hvsr.Checkpoints;
using SpadFast.Hvsr.Network;
using SpadFast.Hvsr.Runtime;
using TorchSharp;

namespace SpadFast.Hvsr;

/// <summary>
/// The HVSR network (Sun et al., CVPR 2023) as the prior of <see cref="EngineOptions.Prior"/>. Several engines may share one.
/// </summary>
public sealed class HvsrPrior : DepthPrior, INetworkSource
{
    /// <summary>Memory for each pixel of the network's image: for the frame at work, and for each frame of the clip.</summary>
    private const double WorkingBytes = 1200, FrameBytes = 250;

    private Func<torch.Device, IClipNetwork>? build;

    internal HvsrPrior(Func<torch.Device, IClipNetwork> build) => this.build = build;

    /// <inheritdoc/>
    public override string Name => "hvsr";

    internal override string? WhyNotOnCuda => TorchDevice.SeesCuda ? null : "HVSR's libtorch cannot use the card";

    /// <summary>Reads a checkpoint as PyTorch saved it, and loads libtorch. Nothing in the file is executed.</summary>
    /// <param name="weightsPath">The authors' hvsr_tartan.pth, or another checkpoint of the same network.</param>
    /// <param name="bfloat16">Whether convolutions run in bfloat16: less exact, and faster only on hardware that has it.</param>
    /// <exception cref="InvalidInputException">The file is absent or damaged, or a tensor is missing or misshapen.</exception>
    /// <exception cref="MissingDependencyException">libtorch is not installed. The message says how to get it.</exception>
    public static HvsrPrior Load(string weightsPath, bool bfloat16 = false)
    {
        ArgumentNullException.ThrowIfNull(weightsPath);
        Dictionary<string, Weight> weights = HvsrWeights.Read(weightsPath);
        Libtorch.Load();
        return new HvsrPrior(device => new HvsrNetwork(weights, device, bfloat16));
    }

    IDepthNetwork INetworkSource.Open(NetworkPlan plan, int mostFrames, IBackend backend)
    {
        Func<torch.Device, IClipNetwork> build = this.build ?? throw new ObjectDisposedException(nameof(HvsrPrior));
        double pixels = (double)plan.Image.Width * plan.Image.Height, bytes = pixels * (WorkingBytes + (mostFrames * FrameBytes));
        double available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (pixels * mostFrames > int.MaxValue || (backend.Kind == Backend.Cpu && bytes > available))
        {
            throw new InvalidInputException(
                $"HVSR works at 16 times the array's size, here {plan.Image.Width} x {plan.Image.Height}, "
                + $"and would need about {bytes / (1 << 30):F0} GiB "
                + $"of this machine's {available / (1 << 30):F0}. Use the built-in prior, or a part of the array.");
        }

        var device = new TorchDevice(backend, plan.Threads);
        return new FedNetwork(build(device.Device), plan, device);
    }

    /// <inheritdoc/>
    protected override void Dispose(bool disposing) => build = null;
}

using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>
/// Where an operation writes a finished map: straight to the host's buffers, or to the device's if it cannot reach those.
/// </summary>
internal sealed unsafe class MapOutput(Layout layout, IBackend backend)
{
    private readonly float* deviceMaps = backend.SharesHostMemory ? null : backend.Allocate<float>(2L * layout.GuidePixels);

    public float* Depth(float* host) => deviceMaps is null ? host : deviceMaps;

    public float* Confidence(float* host) => deviceMaps is null ? host : deviceMaps + layout.GuidePixels;

    /// <summary>The maps are on the host after the back end's next wait.</summary>
    public void Fetch(float* depthMetres, float* confidence)
    {
        if (deviceMaps is not null)
        {
            backend.Download(depthMetres, Depth(null), 4L * layout.GuidePixels);
            backend.Download(confidence, Confidence(null), 4L * layout.GuidePixels);
        }
    }
}

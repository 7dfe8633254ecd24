namespace SpadFast.Engine.Steps;

/// <summary>Makes a map from the slices that were chosen in its <see cref="AlignedVolume"/>.</summary>
internal unsafe interface ILastPass
{
    /// <summary>Does all that needs none of the host's buffers.</summary>
    void FindDepth(GuideFrame guide);

    /// <summary>Writes depth and confidence at the guide's size. They are in the host's memory after the back end's next wait.</summary>
    void Finish(GuideFrame guide, float* depthMetres, float* confidence);
}

namespace SpadFast.Engine;

/// <summary>A prior that replaces the built-in one. The SpadFast.Hvsr package supplies the HVSR network.</summary>
public abstract class DepthPrior : IDisposable
{
    internal DepthPrior()
    {
    }

    /// <summary>The name that results record.</summary>
    public abstract string Name { get; }

    /// <summary>Why it cannot run beside the CUDA back end on this machine, or null.</summary>
    internal virtual string? WhyNotOnCuda => null;

    /// <summary>Frees the prior's weights.</summary>
    public void Dispose()
    {
        Dispose(disposing: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Frees the prior's weights.</summary>
    /// <param name="disposing">False when a finalizer calls.</param>
    protected abstract void Dispose(bool disposing);
}

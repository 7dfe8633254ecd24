using SpadFast.Engine;
using SpadFast.Formats.Results;

namespace SpadFast.Formats.Runs;

/// <summary>The warnings about a run itself, as opposed to those about its capture.</summary>
internal static class RunAdvice
{
    public static void Before(EngineOptions options, DepthEngine engine, Action<string> warn)
    {
        // A change is first known after pass 2. Clips can stop there. The sliding loop always runs its last pass, at the
        // fine cells, so it can only skip passes between those two.
        int leastPasses = options.InClips ? 3 : 4;
        if (options.ToleranceMetres is not null && options.Method == ReconstructionMethod.Naive)
        {
            warn("--tolerance-m has no effect, because the naive method makes no passes.");
        }
        else if (options.ToleranceMetres is not null && engine.MaxIterations < leastPasses)
        {
            warn($"--tolerance-m has no effect with --iterations {engine.MaxIterations}. It needs {leastPasses} or more passes.");
        }
    }

    public static void After(IReadOnlyList<MapRecord> maps, Action<string> warn)
    {
        if (maps.Count(map => map.PhotonFrames == 0) is > 0 and int blind)
        {
            warn($"{blind} of {maps.Count} maps had no photon frames near their time. Their confidence is 0.");
        }
    }
}

using SpadFast.Hvsr.Runtime;
using SpadFast.Trainer.Data;

[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace SpadFast.Tests;

internal static class FewScenes
{
    private static readonly Lazy<Example[]> Made = new(Make);

    /// <summary>Examples with 0, 1 and 2 refinements, from a seed that the shipped weights have not seen.</summary>
    public static Example[] Examples => Made.Value;

    private static Example[] Make()
    {
        Libtorch.Load();
        List<Example> examples = [];
        for (int scene = 0; examples.DistinctBy(example => example.Refinements).Count() < 3; scene++)
        {
            examples.AddRange(new ExampleMaker(seed: 77, scene).Examples());
        }

        return [.. examples];
    }
}

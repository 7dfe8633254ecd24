using SpadFast.Engine.Cpu;
using SpadFast.Engine.Cuda;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Interop;
using SpadFast.Tests.Operations;

namespace SpadFast.Cuda.Tests;

/// <summary>Each operation against its scalar twin and the CPU back end, within the tolerance that its case states.</summary>
public class KernelTests
{
    /// <summary>Beyond one of the kernels' tiles: 256 cells of a line, 64 of a flow region, 256 bins, 64 x 64 pixels.</summary>
    private static readonly (CellGrid Grid, int Bins)[] LargeShapes =
    [
        (new(1, 131, 4), 5), (new(129, 1, 2), 18), (new(25, 27, 2), 3), (new(2, 3, 2), 601), (new(3, 2, 1), 257), (new(5, 67, 1), 11),
        (new(30, 36, 4), 2),
    ];

    /// <summary>All, or those that the variable SPADFAST_OPERATIONS names, such as "Warp,Flow".</summary>
    public static TheoryData<string> Operations =>
        [.. Environment.GetEnvironmentVariable("SPADFAST_OPERATIONS")?.Split(',') ?? [.. OperationCase.Operations]];

    [SkippableTheory]
    [MemberData(nameof(Operations))]
    public void Matches_its_twin_and_the_cpu(string operation)
    {
        using CudaDevice device = TestDevice.Open();
        using IDisposable races = TestDevice.IsDouble ? TestDevice.With("checkRaces", 1) : null;
        var large = LargeShapes.Select((shape, seed) => new OperationCase(operation, shape.Grid, shape.Bins, 3 * seed));
        Assert.All(OperationCase.Table.Where(entry => entry.Operation == operation).Concat(large), entry =>
        {
            using IBackend cuda = new CudaBackend(device, null, ownsDevice: false), cpu = CpuBackend.Create(threads: 1);
            Workspace result = entry.Run(cuda);
            Assert.Empty(result.Faults(entry.Run(cpu, twin: true)));
            Assert.Empty(result.Faults(entry.Run(cpu)));
        });
    }

    /// <summary>Only on this many cells does a thread take several rows, or several blocks of outputs. The seeds pick the layers.</summary>
    [SkippableTheory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void A_layer_that_fills_a_card_matches_its_twin(int seed)
    {
        using IDisposable races = TestDevice.IsDouble ? TestDevice.With("checkRaces", 1) : null;
        using IBackend cuda = new CudaBackend(TestDevice.Open(), null);
        new OperationCase(nameof(Convolve), new CellGrid(111, 109, 1), Bins: 1, seed).Check(cuda);
    }

    [SkippableTheory]
    [MemberData(nameof(Operations))]
    public void Gives_the_same_bits_in_every_order_of_threads(string operation)
    {
        using CudaDevice device = TestDevice.Open();
        OperationCase[] cases =
        [
            new(operation, new CellGrid(5, 27, 2), 70, Seed: 0),
            new(operation, new CellGrid(2, 67, 4), 20, Seed: 1),
            new(operation, new CellGrid(3, 3, 2), 300, Seed: 2),
        ];
        Assert.All(cases, entry =>
        {
            using var cuda = new CudaBackend(device, null, ownsDevice: false);
            Workspace InOrder(int order)
            {
                // A card picks its own order, which may change from run to run.
                using IDisposable setting = TestDevice.IsDouble ? TestDevice.With("threadOrder", order) : null;
                Workspace result = entry.Run(cuda);
                cuda.Wait();
                return result;
            }

            Workspace forward = InOrder(1);
            Assert.Empty(InOrder(2).Faults(forward, exactly: true));
            Assert.Empty(InOrder(3).Faults(forward, exactly: true));
        });
    }
}

using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Tests.Operations;

namespace SpadFast.Engine.Tests.Cpu;

/// <summary>Each kernel against its scalar twin. A width that this processor lacks is emulated.</summary>
public class KernelTests
{
    private static readonly int[] Widths = [512, 256, 128];

    public static TheoryData<string> Operations => [.. OperationCase.Operations];

    public static IEnumerable<object[]> OperationsAndWidths =>
        OperationCase.Operations.SelectMany(operation => Widths.Select(bits => new object[] { operation, bits }));

    [Theory]
    [MemberData(nameof(OperationsAndWidths))]
    public void Matches_its_twin_on_the_table(string operation, int vectorBits)
    {
        // One back end for all sizes, so that each case meets the scratch memory that the last one left.
        using IBackend backend = CpuBackend.Create(threads: 2, vectorBits: vectorBits);
        Assert.All(OperationCase.Table.Where(entry => entry.Operation == operation), entry => entry.Check(backend));
    }

    [Theory]
    [MemberData(nameof(OperationsAndWidths))]
    public void Matches_its_twin_at_every_length_of_a_row_and_of_a_histogram(string operation, int vectorBits)
    {
        using IBackend backend = CpuBackend.Create(threads: 1, vectorBits: vectorBits);
        Assert.All(
            Enumerable.Range(1, 35),
            length => new OperationCase(operation, new CellGrid(2, length, 1), 36 - length, Seed: length).Check(backend));
    }

    [Theory]
    [InlineData(512)]
    [InlineData(256)]
    [InlineData(128)]
    public void A_layer_matches_its_twin_across_the_seams_of_its_items(int vectorBits)
    {
        using IBackend backend = CpuBackend.Create(threads: 2, vectorBits: vectorBits);
        int[] widths = [63, 64, 65, 66, 72, 81, 128, 131];
        for (int seed = 0; seed < 3 * widths.Length; seed++)
        {
            new OperationCase(nameof(Convolve), new CellGrid(3 + (seed % 7), widths[seed / 3], 1), Bins: 1, seed).Check(backend);
        }
    }

    [Theory]
    [MemberData(nameof(Operations))]
    public void Matches_its_twin_at_random_sizes(string operation) => Assert.All(Enumerable.Range(100, 24), seed =>
    {
        var random = new Random(seed);
        using IBackend backend = CpuBackend.Create(threads: 1, vectorBits: Widths[random.Next(3)]);
        new OperationCase(
            operation,
            new CellGrid(random.Next(1, 10), random.Next(1, 10), 1 << random.Next(3)),
            Bins: random.Next(1, 90),
            seed).Check(backend);
    });

    [Theory]
    [MemberData(nameof(Operations))]
    public void Gives_the_same_bits_on_any_number_of_threads(string operation)
    {
        using IBackend one = CpuBackend.Create(threads: 1), three = CpuBackend.Create(threads: 3);
        var large = new OperationCase(operation, new CellGrid(19, 21, 2), Bins: 40, Seed: 0);
        Assert.Empty(large.Run(three).Faults(large.Run(one), exactly: true));
    }
}

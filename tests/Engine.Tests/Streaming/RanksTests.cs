using SpadFast.Engine.Streaming;

namespace SpadFast.Engine.Tests;

public sealed class RanksTests
{
    [Fact]
    public void Every_rank_is_that_of_a_sort_with_ties_and_infinities()
    {
        var random = new Random(1);
        for (int length = 1; length <= 40; length++)
        {
            float[] values = random.GetItems([0, 1, 2, 3, 4, 5, 6, 7, 8, float.PositiveInfinity], length);
            Assert.Equal(values.Order(), Enumerable.Range(0, length).Select(rank => Ranks.Value([.. values], rank)));
        }
    }
}

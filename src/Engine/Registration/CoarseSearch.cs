using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SpadFast.Engine.Registration;

/// <summary>Tries every orientation, scale and shift, in steps of half a cell at the array's edge.</summary>
internal static class CoarseSearch
{
    /// <summary>The array's size, as a fraction of the largest that fits in the guide.</summary>
    public const float SmallestView = 0.35f;

    public const float LargestView = 1.15f;

    /// <summary>The best shift for each orientation and scale, in no particular order.</summary>
    public static List<Candidate> Run(GuideStack guides, Agreement agreement, CancellationToken cancellation)
    {
        BlockGrid grid = agreement.Grid;
        var candidates = new List<Candidate>();
        foreach (IGrouping<bool, Orientation> orientations in Orientation.All.GroupBy(orientation => orientation.Swapped))
        {
            Vector2 size = Vector2.Abs(orientations.First().Apply(grid.ArraySize));
            float growth = 1 + (1f / Math.Max(12, Math.Max(grid.Rows, grid.Columns)));
            foreach (Vector2 pitch in Pitches(guides.Size / size, growth))
            {
                cancellation.ThrowIfCancellationRequested();
                var lattice = new Lattice(guides, grid, pitch, size);
                candidates.AddRange(orientations.Select(orientation => lattice.BestShift(orientation, agreement)));
            }
        }

        return candidates;
    }

    /// <summary>Square pixels at every scale, and also pixels stretched so that the array has the guide's proportions.</summary>
    private static IEnumerable<Vector2> Pitches(Vector2 filling, float growth)
    {
        float square = Math.Min(filling.X, filling.Y), stretch = Math.Max(filling.X, filling.Y) / square;
        for (float view = LargestView; view >= SmallestView; view /= growth)
        {
            yield return new Vector2(view * square);
            if (stretch is > 1.08f and <= 2.1f && view > 0.7f)
            {
                yield return view * filling;
            }
        }
    }

    /// <summary>The guides' means over boxes of one cell, half a cell apart. Every shift at this scale reads from it.</summary>
    private sealed class Lattice
    {
        private readonly Vector256<float>[] means;
        private readonly Vector2 pitch;
        private readonly Vector2 spacing;
        private readonly Vector2 first;
        private readonly int width;
        private readonly int height;

        public Lattice(GuideStack guides, BlockGrid grid, Vector2 pitch, Vector2 arraySize)
        {
            (this.pitch, spacing) = (pitch, pitch * grid.CellPixels / 2);

            // The array may stick out of the guide by a tenth of its size.
            Vector2 reach = Vector2.Max(guides.Size + (0.2f * arraySize * pitch), arraySize * pitch);
            (width, height) = ((int)(reach.X / spacing.X) + 1, (int)(reach.Y / spacing.Y) + 1);
            first = (guides.Size - (new Vector2(width - 1, height - 1) * spacing)) / 2;
            means = new Vector256<float>[width * height];
            for (int point = 0; point < means.Length; point++)
            {
                means[point] = guides.Mean(first + (new Vector2(point % width, point / width) * spacing), 2 * spacing);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Candidate BestShift(Orientation orientation, Agreement agreement)
        {
            BlockGrid grid = agreement.Grid;
            var lastCell = new Vector2(grid.Columns - 1, grid.Rows - 1);
            Vector2 extent = Vector2.Abs(orientation.Apply(lastCell));
            int[] offsets = [.. Enumerable.Range(0, grid.Count).Select(cell =>
            {
                Vector2 point = extent + orientation.Apply((2 * new Vector2(cell % grid.Columns, cell / grid.Columns)) - lastCell);
                return ((int)point.Y * width) + (int)point.X;
            })];
            var cells = new Vector256<float>[grid.Count];
            (Vector2 Corner, float Score) best = (default, float.NegativeInfinity);
            for (int y = 0; y < height - (2 * extent.Y); y++)
            {
                for (int x = 0; x < width - (2 * extent.X); x++)
                {
                    for (int cell = 0; cell < cells.Length; cell++)
                    {
                        cells[cell] = means[(y * width) + x + offsets[cell]];
                    }

                    float score = agreement.Steps.Score(cells, []);
                    best = score > best.Score ? (new Vector2(x, y), score) : best;
                }
            }

            Vector2 gridCentre = orientation.Apply(grid.Centre((grid.Rows - 1) / 2f, (grid.Columns - 1) / 2f)) * pitch;
            Vector2 centre = first + ((best.Corner + extent) * spacing) - gridCentre;
            return new Candidate(new Placement(orientation, centre, pitch, 0), best.Score);
        }
    }
}

using System.Text.Json.Nodes;
using SpadFast.Formats.Arrays;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests;

/// <summary>Our HDF5 reader against h5py, on files of random settings. SPADFAST_HDF5_FILES makes a longer run.</summary>
public sealed class Hdf5DifferentialTests
{
    private const int BatchFiles = 200, Windows = 6;

    [Fact]
    public void Random_files_give_what_h5py_gives_in_any_window()
    {
        int files = Fuzzer.Setting("SPADFAST_HDF5_FILES") ?? BatchFiles;
        HashSet<string> traits = [];
        for (int first = 0; first < files; first += BatchFiles)
        {
            using var folder = new ScratchFolder();
            int count = Math.Min(BatchFiles, files - first);
            Samples.RunScript("write_hdf5_cases.py", folder.Root, $"{first}", $"{count}");
            JsonArray entries = Expected.Entries(folder.Root);
            Assert.Equal(count, entries.Count);
            var random = new Random(first);
            Expected.CheckAll(entries, entry => Compare(entry, Expected.Values(entry, folder.Root), random));
            traits.UnionWith(entries.SelectMany(entry => entry["traits"].AsArray().GetValues<string>()));
        }

        HashSet<string> wanted =
        [
            "contiguous", "compact", "external", "virtual", "endless virtual", "external link", "shared messages",
            "single", "implicit", "fixed", "extensible", "tree", "long", "raw edges",
            "deflate", "shuffle", "Fletcher-32", "N-bit", "scale-offset", "LZF", "Blosc", "LZ4", "bitshuffle", "Zstandard",
        ];
        Assert.Superset(wanted, traits);
    }

    private static void Compare(JsonNode entry, double[] expected, Random random)
    {
        using DataFile file = DataFile.Open((string)entry["file"]);
        NumericArray array = file.NumbersOf(file.Find((string)entry["variable"]));
        long[] shape = Expected.Longs(entry["shape"]);
        Assert.Equal(shape, array.Shape);
        Assert.True(expected.AsSpan().SequenceEqual(array.ReadAll<double>()), "the whole array differs");
        for (int window = 0; window < Windows; window++)
        {
            long[] start = [.. shape.Select(size => random.NextInt64(size))];
            long[] count = [.. shape.Select((size, axis) => 1 + random.NextInt64(Math.Min(size - start[axis], 3000)))];
            double[] values = new double[Shapes.Length(count)];
            array.Read(start, count, Shapes.RowMajorStrides(count), values.AsSpan());
            Assert.True(Box(expected, shape, start, count).SequenceEqual(values), $"the window at {Shapes.Format(start)} differs");
        }

        if (entry["unwritten"] is { } changes)
        {
            Assert.Equal(Expected.Longs(changes), WhereWrittenChanges(array));
        }
    }

    private static IEnumerable<double> Box(double[] whole, long[] shape, long[] start, long[] count)
    {
        IEnumerable<long> places = [0];
        foreach (int axis in Enumerable.Range(0, shape.Length))
        {
            places = places.SelectMany(outer =>
                Enumerable.Range((int)start[axis], (int)count[axis]).Select(step => (outer * shape[axis]) + step));
        }

        return places.Select(place => whole[place]);
    }

    /// <summary>The frames at which a run of unwritten frames starts or ends.</summary>
    private static List<long> WhereWrittenChanges(NumericArray array)
    {
        List<long> changes = [];
        long[] start = new long[array.Shape.Length], frame = [1, .. array.Shape[1..]];
        for (; start[0] < array.Shape[0]; start[0]++)
        {
            if (array.IsWritten(start, frame) != (changes.Count % 2 == 0))
            {
                changes.Add(start[0]);
            }
        }

        return changes;
    }
}

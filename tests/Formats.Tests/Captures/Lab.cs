using SpadFast.Engine;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests;

/// <summary>A small, clean capture in a scratch folder, to be saved again in other ways. Flags are written "key=value".</summary>
internal sealed class Lab : IDisposable
{
    public const int Frames = 12, Rows = 6, Columns = 8, Bins = 24, Guides = 4, Width = 16, Height = 12;

    private readonly ScratchFolder folder = new();

    public Lab()
    {
        Save("photons.npy", Counts, Frames, Rows, Columns, Bins);
        SaveGuides("guide", "0.png", "1.png", "2.png", "3.png");
        File.WriteAllText(
            this["capture.json"],
            """{"photons": "photons.npy", "guide": "guide", "bin_width_m": 0.05, "irf_sigma_m": 0.05, "frames_per_guide": 4}""");
    }

    /// <summary>[frame, row, column, bin]: a sloping surface and a little background.</summary>
    public static ushort[] Counts { get; } = Histograms(Frames * Rows * Columns, Bins, signal: 20, sigmaBins: 1, background: 6);

    public string Root => folder.Root;

    public string this[string name] => folder[name];

    public static ushort[] Histograms(int count, int bins, int signal, double sigmaBins, int background, double firstRange = 0.35)
    {
        var random = new Random(1);
        ushort[] counts = new ushort[count * bins];
        for (int histogram = 0; histogram < count; histogram++)
        {
            for (int photon = 0; photon < signal + background; photon++)
            {
                double normal = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
                double peak = bins * (firstRange + (0.04 * (histogram % Columns)));
                int bin = photon < signal ? (int)Math.Round(peak + (sigmaBins * normal)) : random.Next(bins);
                if (bin >= 0 && bin < bins)
                {
                    counts[(histogram * bins) + bin]++;
                }
            }
        }

        return counts;
    }

    /// <summary>[frame, row, column], with no photon in every third value.</summary>
    public static ushort[] Binary() =>
    [
        .. from index in Enumerable.Range(0, Frames * Rows * Columns)
           select (ushort)(index % 3 == 0 ? ushort.MaxValue : 8 + (index % Columns) + (index / 11 % 3)),
    ];

    public static byte[] Guide(int index) => [.. Enumerable.Range(0, Width * Height).Select(pixel => (byte)((40 * index) + (pixel % 97)))];

    /// <summary>The values of an array with axes in one order, rearranged to another.</summary>
    public static (T[] Values, long[] Shape) Transpose<T>(T[] values, string from, long[] shape, string to)
    {
        long[] target = [.. to.Select(letter => shape[from.IndexOf(letter)])];
        var moved = new T[values.Length];
        for (int index = 0; index < values.Length; index++)
        {
            long Along(int axis) => index / shape.Skip(axis + 1).Aggregate(1L, (product, size) => product * size) % shape[axis];
            moved[to.Aggregate(0L, (place, letter) => (place * shape[from.IndexOf(letter)]) + Along(from.IndexOf(letter)))] = values[index];
        }

        return (moved, target);
    }

    public void Save<T>(string name, T[] values, params long[] shape)
        where T : unmanaged
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name]));
        File.Delete(this[name]);
        NpyWriter.Write<T>(this[name], values, shape);
    }

    public void SaveGuides(string subfolder, params string[] names)
    {
        Directory.CreateDirectory(this[subfolder]);
        foreach ((int index, string name) in names.Index())
        {
            File.WriteAllBytes(this[$"{subfolder}/{name}"], PngWriter.Grey8(Guide(index), Width, Height));
        }
    }

    /// <summary>A value that starts with ./ names a file of this capture.</summary>
    public Capture Open(params string[] flags)
    {
        string Resolved(string value) => value.StartsWith("./", StringComparison.Ordinal) ? this[value] : value;
        return Capture.Open(Root, flags.Select(flag => flag.Split('=', 2)).ToDictionary(pair => pair[0], pair => Resolved(pair[1])));
    }

    public MemoryCapture Load(params string[] flags)
    {
        using Capture capture = Open(flags);
        return MemoryCapture.Load(capture);
    }

    /// <summary>All the warnings, as one text.</summary>
    public string Warnings(params string[] flags)
    {
        using Capture capture = Open(flags);
        MemoryCapture.Load(capture);
        return string.Join('\n', capture.Warnings);
    }

    public string Refusal(params string[] flags) => Assert.Throws<InvalidInputException>(() => Load(flags)).Message;

    public void AssertClean(params string[] flags)
    {
        MemoryCapture capture = Load(flags);
        SensorDescription sensor = capture.Sensor;
        Assert.Equal((Rows, Columns, Bins, 0.05), (sensor.Rows, sensor.Columns, sensor.Bins, Math.Round(sensor.BinWidthMetres, 9)));
        Assert.True(Counts.Select(count => (float)count).SequenceEqual(capture.Histograms.SelectMany(frame => frame)), "the counts differ");
        Assert.Equal(Enumerable.Range(0, Guides).SelectMany(Guide).Select(level => (float)level), capture.Guides.SelectMany(grey => grey));
    }

    public void Dispose() => folder.Dispose();
}

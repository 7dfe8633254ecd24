using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace SpadFast.Hvsr.Tests;

/// <summary>A row-major array of reference values, from a version 1 .npy file.</summary>
internal sealed record ReferenceArray(long[] Shape, double[] Values)
{
    public static ReferenceArray Read(string path) => Read(File.OpenRead(path));

    public static ReferenceArray Read(string archivePath, string name)
    {
        using ZipArchive archive = ZipFile.OpenRead(archivePath);
        return Read(archive.GetEntry($"{name}.npy").Open());
    }

    public double[] Row(int row) => Values[(int)(row * Shape[1])..(int)((row + 1) * Shape[1])];

    private static ReferenceArray Read(Stream stream)
    {
        using var reader = new BinaryReader(stream);
        reader.ReadBytes(8);
        string header = Encoding.ASCII.GetString(reader.ReadBytes(reader.ReadUInt16()));
        Assert.Contains("'fortran_order': False", header, StringComparison.Ordinal);
        string sizes = header[header.IndexOf('(', StringComparison.Ordinal)..];
        long[] shape = [.. Regex.Matches(sizes, @"\d+").Select(size => long.Parse(size.Value, CultureInfo.InvariantCulture))];
        Func<double> next = Regex.Match(header, "<..").Value switch
        {
            "<f4" => () => reader.ReadSingle(),
            "<f8" => reader.ReadDouble,
            "<i4" => () => reader.ReadInt32(),
            _ => throw new InvalidDataException(header),
        };
        return new ReferenceArray(shape, [.. Enumerable.Range(0, (int)shape.Aggregate((count, size) => count * size)).Select(_ => next())]);
    }
}

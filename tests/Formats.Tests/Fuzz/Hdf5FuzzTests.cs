using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;
using SpadFast.Formats.Hdf5;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests;

/// <summary>Changes one piece of a file at a time and mends its checksum, which would otherwise stop the change at the door.</summary>
public sealed partial class Hdf5FuzzTests
{
    private const int MostFileBytes = 40_000, MostCoveredBytes = 1200, PieceBytes = 200;

    [Fact]
    public void Any_change_of_metadata_or_chunks_gives_a_result_or_the_format_error()
    {
        using var folder = new ScratchFolder();
        Samples.RunScript("write_hdf5_cases.py", folder.Root, $"{Fuzzer.Seed * 1000}", "120");
        Piece[] pieces =
        [
            .. from entry in Expected.Entries(folder.Root)
               let path = (string)entry["file"]
               where new FileInfo(path).Length <= MostFileBytes
               from piece in PiecesOf(path)
               select piece,
        ];
        int next = 0;
        byte[][] seeds = [.. pieces.Select(piece => piece.Bytes)];
        Fuzzer.Run(seeds, [], 10_000, 64 << 20, changed => Read(pieces[next++ % pieces.Length], changed));
    }

    /// <summary>Each block of metadata, which starts with a signature, and some stretches from anywhere for the chunks.</summary>
    private static IEnumerable<Piece> PiecesOf(string path)
    {
        byte[] file = File.ReadAllBytes(path);
        IEnumerable<Match> blocks = Signature().Matches(Encoding.Latin1.GetString(file)).GroupBy(match => match.Value)
            .SelectMany(kind => kind.TakeLast(3));
        foreach (int start in blocks.Select(match => match.Index))
        {
            int covered = Enumerable.Range(8, Math.Clamp(file.Length - start - 11, 0, MostCoveredBytes)).FirstOrDefault(length =>
                Checksums.Lookup3(file.AsSpan(start, length)) == BinaryPrimitives.ReadUInt32LittleEndian(file.AsSpan(start + length)));
            yield return new Piece(path, file, start, covered > 0 ? covered : Math.Min(PieceBytes, file.Length - start), covered > 0);
        }

        for (int part = 0; part < 8 && file.Length > PieceBytes; part++)
        {
            yield return new Piece(path, file, (file.Length - PieceBytes) * part / 7, PieceBytes, false);
        }
    }

    private static void Read(Piece piece, byte[] changed)
    {
        byte[] bytes = [.. piece.File];
        Span<byte> place = bytes.AsSpan(piece.Start, piece.Length);
        changed.AsSpan(0, Math.Min(changed.Length, place.Length)).CopyTo(place);
        if (piece.HasChecksum)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(piece.Start + piece.Length), Checksums.Lookup3(place));
        }

        // Under its own path, so that the files that it points to are found.
        using DataFile file = DataFile.Open(new DecodedBytes(piece.Path, bytes.Length, 1, (_, block) => bytes.CopyTo(block)));
        if (file.Variables.Select(variable => variable.Numbers).FirstOrDefault(array => array is not null) is { } counts)
        {
            long[] count = [.. counts.Shape.Select((size, axis) => Math.Min(size, axis < 4 ? 10 : 1))];
            long[] start = [.. counts.Shape.Zip(count, (size, steps) => size - steps)];
            counts.IsWritten(start, count);
            counts.Read(start, count, Shapes.RowMajorStrides(count), new float[Shapes.Length(count)].AsSpan());
        }
    }

    [GeneratedRegex("\u0089HDF|OHDR|OCHK|TREE|SNOD|HEAP|GCOL|SMTB|BT(HD|IN|LF)|FA(HD|DB)|EA(HD|IB|SB|DB)|FRHP|FH(IB|DB)")]
    private static partial Regex Signature();

    private sealed record Piece(string Path, byte[] File, int Start, int Length, bool HasChecksum)
    {
        public byte[] Bytes => File[Start..(Start + Length)];
    }
}

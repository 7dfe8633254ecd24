using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;

namespace SpadFast.Formats.Results;

/// <summary>Float32 TIFF stacks as ImageJ writes them: one page's directory, all pixels in one run, then the other directories.</summary>
/// <remarks>
/// Past 4 GB no directory can point to its pixels, so only the first is written. ImageJ and tifffile find the other pages by the
/// description. BigTIFF could list them all, but ImageJ does not open it.
/// </remarks>
internal static class TiffExport
{
    public const string DepthName = "depth.tif";
    public const string ConfidenceName = "confidence.tif";

    private const int FirstDirectory = 8, DescriptionStart = 160, PixelsStart = 256, LaterDirectoryBytes = 126;
    private const ushort Ascii = 2, Short = 3, Long = 4;

    public static JsonObject Write(ExportJob job, long mostListedBytes = uint.MaxValue)
    {
        StoredResult result = job.Result;
        bool listed = PixelsStart + (result.Count * (PageBytes(job.Run) + LaterDirectoryBytes)) <= mostListedBytes;
        int listedPages = listed ? result.Count : 1;
        using var depth = new BinaryWriter(File.Create(job.PathOf(DepthName)));
        using var confidence = new BinaryWriter(File.Create(job.PathOf(ConfidenceName)));
        WriteHeader(depth, job.Run, listedPages);
        WriteHeader(confidence, job.Run, listedPages);
        var values = new float[result.Pixels];
        for (int map = 0; map < result.Count; map++)
        {
            result.ReadDepth(map, values);
            depth.Write(MemoryMarshal.AsBytes(values.AsSpan()));
            result.ReadConfidence(map, values);
            confidence.Write(MemoryMarshal.AsBytes(values.AsSpan()));
            job.MapDone();
        }

        for (int page = 1; page < listedPages; page++)
        {
            WriteDirectory(depth, job.Run, page, listedPages);
            WriteDirectory(confidence, job.Run, page, listedPages);
        }

        if (!listed)
        {
            job.Warn("The TIFF stacks are over 4 GB. ImageJ, Fiji and tifffile read every map, but other programs show only the first. "
                + "For MATLAB, use --format mat.");
        }

        return new JsonObject { ["bigtiff"] = false, ["listed_pages"] = listedPages };
    }

    private static long PageBytes(RunRecord run) => (long)run.Width * run.Height * sizeof(float);

    private static byte[] Description(RunRecord run) =>
        Encoding.ASCII.GetBytes($"ImageJ=1.11a\nimages={run.Range.Count}\nframes={run.Range.Count}\n\0");

    private static void WriteHeader(BinaryWriter file, RunRecord run, int listedPages)
    {
        file.Write("II*\0"u8);
        file.Write(FirstDirectory);
        WriteDirectory(file, run, 0, listedPages);
        file.Write(new byte[DescriptionStart - file.BaseStream.Position]);
        file.Write(Description(run));
        file.Write(new byte[PixelsStart - file.BaseStream.Position]);
    }

    private static void WriteDirectory(BinaryWriter file, RunRecord run, int page, int listedPages)
    {
        List<(ushort Tag, ushort Type, int Count, long Value)> entries =
        [
            (256, Long, 1, run.Width),
            (257, Long, 1, run.Height),
            (258, Short, 1, 32), // Bits a sample.
            (259, Short, 1, 1), // No compression.
            (262, Short, 1, 1), // Black is zero.
            (273, Long, 1, PixelsStart + (page * PageBytes(run))),
            (277, Short, 1, 1), // Samples a pixel.
            (278, Long, 1, run.Height), // Rows a strip.
            (279, Long, 1, PageBytes(run)),
            (339, Short, 1, 3), // Floating point.
        ];
        if (page == 0)
        {
            entries.Insert(5, (270, Ascii, Description(run).Length, DescriptionStart));
        }

        file.Write((ushort)entries.Count);
        foreach ((ushort tag, ushort type, int count, long value) in entries)
        {
            file.Write(tag);
            file.Write(type);
            file.Write(count);
            file.Write(checked((uint)value));
        }

        long next = PixelsStart + (run.Range.Count * PageBytes(run)) + ((long)page * LaterDirectoryBytes);
        file.Write(page == listedPages - 1 ? 0 : checked((uint)next));
    }
}

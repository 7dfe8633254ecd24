using System.IO.Compression;
using System.Text.Json.Nodes;

namespace SpadFast.Formats.Results;

/// <summary>A 16-bit PNG for each map, all on one scale: metres = offset + value x scale, and 0 means no depth.</summary>
internal static class PngExport
{
    public const string FolderName = "png";

    public static JsonObject Write(ExportJob job)
    {
        StoredResult result = job.Result;
        var depth = new float[result.Pixels];
        (double offset, double scale) = ChooseScale(job, depth);
        string comment = FormattableString.Invariant($"Depth in metres = {offset} + value * {scale}. 0 means no depth.");
        string folder = Directory.CreateDirectory(job.PathOf(FolderName)).FullName;
        var levels = new ushort[depth.Length];
        for (int map = 0; map < result.Count; map++)
        {
            result.ReadDepth(map, depth);
            for (int pixel = 0; pixel < depth.Length; pixel++)
            {
                double steps = (depth[pixel] - offset) / scale;
                levels[pixel] = double.IsFinite(steps) ? (ushort)Math.Clamp(steps + 0.5, 1, ushort.MaxValue) : default;
            }

            byte[] png = PngWriter.Grey16(levels, job.Run.Width, job.Run.Height, CompressionLevel.Optimal, comment);
            File.WriteAllBytes(Path.Combine(folder, $"depth_{job.Run.Range.FirstMap + map:D6}.png"), png);
            job.MapDone();
        }

        var record = new JsonObject { ["scale_m"] = scale, ["offset_m"] = offset, ["no_depth"] = 0 };
        File.WriteAllText(Path.Combine(folder, "scale.json"), JsonText.Format(record) + "\n");
        return record;
    }

    // The finest step of 0.1 mm, 0.2 mm, 0.5 mm, 1 mm ... that spans all depths, from a whole metre below the nearest.
    private static (double Offset, double Scale) ChooseScale(ExportJob job, float[] depth)
    {
        float near = float.MaxValue, far = float.MinValue;
        for (int map = 0; map < job.Result.Count; map++)
        {
            job.Result.ReadDepth(map, depth);
            foreach (float metres in depth)
            {
                (near, far) = float.IsFinite(metres) ? (Math.Min(near, metres), Math.Max(far, metres)) : (near, far);
            }

            job.Cancellation.ThrowIfCancellationRequested();
        }

        (near, far) = near <= far ? (near, far) : (1, 1);
        for (int rung = 0; ; rung++)
        {
            double scale = (rung % 3) switch { 0 => 1, 1 => 2, _ => 5 } * Math.Pow(10, rung / 3) / 10_000;
            double offset = Math.Floor(near - scale);
            if (offset + (ushort.MaxValue * scale) >= far)
            {
                return (offset, scale);
            }
        }
    }
}

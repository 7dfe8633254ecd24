using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Sizes;

namespace SpadFast.Formats.Results;

/// <summary>A binary PLY cloud of each map's trusted points, in metres: x to the right, y down, z away.</summary>
internal static class PlyExport
{
    public const string FolderName = "ply";

    public static JsonObject Write(ExportJob job)
    {
        StoredResult result = job.Result;
        int width = job.Run.Width, height = job.Run.Height;
        Lens? lens = CameraOf(job.Run) is CameraLens camera ? Lens.Of(camera, width, height) : null;
        string projection = lens is null ? "orthographic" : "perspective";
        var record = new JsonObject { ["projection"] = projection, ["least_confidence"] = DepthScale.TrustedConfidence };
        double pitchMetres = 0;
        if (lens is null)
        {
            // Any pitch is made up. This one gives the cloud a shape that can be looked at.
            ValueRange depths = DepthScale.Of(result);
            record["pixel_pitch_m"] = pitchMetres = 2.0 * (depths.High - depths.Low) / width;
            job.Warn("The point clouds are orthographic, and their x and y are not to scale. "
                + "Give field_of_view_degrees or camera_matrix for true ones.");
        }

        Point Orthographic(float x, float y, float metres, float trust) =>
            new((float)((x - (width / 2.0)) * pitchMetres), (float)((y - (height / 2.0)) * pitchMetres), metres, trust);

        string folder = Directory.CreateDirectory(job.PathOf(FolderName)).FullName;
        float[] depth = new float[result.Pixels], confidence = new float[result.Pixels];
        var points = new Point[result.Pixels];
        for (int map = 0; map < result.Count; map++)
        {
            result.ReadDepth(map, depth);
            result.ReadConfidence(map, confidence);
            int count = 0;
            for (int pixel = 0; pixel < depth.Length; pixel++)
            {
                if (confidence[pixel] >= DepthScale.TrustedConfidence && float.IsFinite(depth[pixel]))
                {
                    float x = (pixel % width) + 0.5f, y = (pixel / width) + 0.5f;
                    points[count++] = lens is null
                        ? Orthographic(x, y, depth[pixel], confidence[pixel])
                        : AlongRay(lens.Value.ToRay(x, y), depth[pixel], confidence[pixel]);
                }
            }

            WriteCloud(Path.Combine(folder, $"cloud_{job.Run.Range.FirstMap + map:D6}.ply"), projection, points.AsSpan(0, count));
            job.MapDone();
        }

        return record;
    }

    /// <summary>The lens that the run recorded, or null if it has neither a matrix nor a field of view.</summary>
    public static CameraLens? CameraOf(RunRecord run)
    {
        double[] terms = run.Capture["camera_distortion"] is JsonArray given ? [.. given.Select(term => (double)term!)] : new double[5];
        CameraLens With(double focalX, double focalY, double centreX, double centreY) =>
            new(focalX, focalY, centreX, centreY, terms[0], terms[1], terms[2], terms[3], terms[4]);

        if (run.Capture["camera_matrix"] is JsonArray matrix)
        {
            double At(int row, int column) => (double)matrix[row]![column]!;
            return With(At(0, 0), At(1, 1), At(0, 2), At(1, 2));
        }

        if ((double?)run.Capture["field_of_view_degrees"] is not double degrees)
        {
            return null;
        }

        double focal = run.Width / (2 * Math.Tan(double.DegreesToRadians(degrees) / 2));
        return With(focal, focal, (run.Width - 1) / 2.0, (run.Height - 1) / 2.0);
    }

    /// <summary>Time of flight gives the distance along the ray, not along the axis.</summary>
    private static Point AlongRay((float X, float Y) ray, float rangeMetres, float confidence)
    {
        double z = rangeMetres / Math.Sqrt(1.0 + (ray.X * ray.X) + (ray.Y * ray.Y));
        return new Point((float)(ray.X * z), (float)(ray.Y * z), (float)z, confidence);
    }

    private static void WriteCloud(string path, string projection, ReadOnlySpan<Point> points)
    {
        using FileStream file = File.Create(path);
        file.Write(Encoding.ASCII.GetBytes(
            $"ply\nformat binary_little_endian 1.0\ncomment SpadFast, {projection}, metres, x right, y down, z away\n"
            + $"element vertex {points.Length}\n"
            + "property float x\nproperty float y\nproperty float z\nproperty float confidence\nend_header\n"));
        file.Write(MemoryMarshal.AsBytes(points));
    }

    private readonly record struct Point(float X, float Y, float Z, float Confidence);
}

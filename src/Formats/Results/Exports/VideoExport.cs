using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>An MP4 of guide and depth side by side, on one colour scale throughout, encoded by ffmpeg.</summary>
internal static class VideoExport
{
    public const string FileName = "depth.mp4";

    private const double UnclockedGuidesPerSecond = 10;

    /// <summary>Fails before the reconstruction, not after it, if ffmpeg is missing.</summary>
    public static void CheckEncoder()
    {
        using Process ffmpeg = Start("-version");
        ffmpeg.StandardOutput.ReadToEnd();
        ffmpeg.WaitForExit();
    }

    public static JsonObject Write(ExportJob job)
    {
        ValueRange depths = DepthScale.Of(job.Result);
        string[] titles = job.ReadGuide is null ? ["Depth"] : ["Guide", "Depth"];
        var row = new PanelRow(titles, job.Run.Width, job.Run.Height, depths, leastSide: 512, longestSide: 1920);
        double mapsPerSecond = PlaybackRate(job.Run);
        using Process ffmpeg = Start(
            "-v", "error", "-y", "-f", "rawvideo", "-pix_fmt", "rgb24", "-s", $"{row.Canvas.Width}x{row.Canvas.Height}",
            "-r", FormattableString.Invariant($"{mapsPerSecond}"), "-i", "pipe:0",
            "-vf", "scale=out_color_matrix=bt709", "-colorspace", "bt709", "-pix_fmt", "yuv420p",
            "-crf", "18", "-q:v", "2", // Quality for H.264, and for MPEG-4 in builds without it.
            "-movflags", "+faststart", $"file:{Path.GetFullPath(job.PathOf(FileName))}");
        Task<string> complaints = ffmpeg.StandardError.ReadToEndAsync(CancellationToken.None);
        bool allTaken = false;
        try
        {
            allTaken = Feed(job, row, ffmpeg.StandardInput.BaseStream);
        }
        finally
        {
            ffmpeg.StandardInput.BaseStream.Dispose();
            ffmpeg.WaitForExit();
        }

        // Some releases exit with 0 when they cannot write the file's end.
        string complaint = complaints.Result.Trim().Split('\n')[0];
        return allTaken && ffmpeg.ExitCode == 0 && complaint == ""
            ? new JsonObject { ["near_m"] = depths.Low, ["far_m"] = depths.High, ["maps_per_second"] = mapsPerSecond }
            : throw new IOException($"ffmpeg could not write {FileName} (exit code {ffmpeg.ExitCode}): {complaint}");
    }

    // Real time where the capture has a clock, within what players can show.
    private static double PlaybackRate(RunRecord run)
    {
        double mapsPerSecond = run.TimesAreSeconds && run.Maps.Count > 1
            ? (run.Maps.Count - 1) / (run.Maps[^1].Time - run.Maps[0].Time)
            : UnclockedGuidesPerSecond * run.Range.Rate;
        return Math.Round(Math.Clamp(mapsPerSecond, 1, 60), 3);
    }

    private static bool Feed(ExportJob job, PanelRow row, Stream pipe)
    {
        StoredResult result = job.Result;
        MapRange range = job.Run.Range;
        float[] values = new float[result.Pixels], confidence = new float[result.Pixels];
        ValueRange? levels = null;
        for (int map = 0; map < result.Count; map++)
        {
            if (job.ReadGuide is not null && map % range.Rate == 0)
            {
                job.ReadGuide(range.Start + (map / range.Rate), values);

                // The grey scale only ever widens: it does not flicker, and a dark first guide does not fix it.
                ValueRange own = ValueRange.Of(values);
                levels = new ValueRange(Math.Min(own.Low, levels?.Low ?? own.Low), Math.Max(own.High, levels?.High ?? own.High));
                row.DrawGuide(0, values, levels.Value);
            }

            result.ReadDepth(map, values);
            result.ReadConfidence(map, confidence);
            row.DrawDepth(job.ReadGuide is null ? 0 : 1, values, confidence);
            row.DrawCaption($"Map {range.FirstMap + map}. Darkened: confidence below 0.5.");
            try
            {
                pipe.Write(MemoryMarshal.AsBytes(row.Canvas.Pixels.AsSpan()));
            }
            catch (IOException)
            {
                return false;
            }

            job.MapDone();
        }

        return true;
    }

    private static Process Start(params string[] arguments)
    {
        try
        {
            return Process.Start(new ProcessStartInfo("ffmpeg", arguments)
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;
        }
        catch (Win32Exception exception)
        {
            throw new MissingDependencyException(
                "--format mp4 needs ffmpeg on the PATH. Install it: 'apt install ffmpeg', or 'winget install ffmpeg' on Windows.",
                exception);
        }
    }
}

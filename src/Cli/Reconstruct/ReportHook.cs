using SpadFast.Engine.Sources;
using SpadFast.Formats.Report;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>--report.</summary>
internal static class ReportHook
{
    /// <summary>Writes <see cref="ResultNames.Report"/> into the result's folder.</summary>
    public static void Write(StoredResult result, ICaptureSource source, CommandContext context)
    {
        var naive = new NaiveView(source, HtmlReport.LongestSide(result.Count));
        (int width, int height) = (naive.Sensor.GuideWidth, naive.Sensor.GuideHeight);
        var report = new HtmlReport(result, source, width, height, guide => naive.Depth(guide, context.Cancellation));
        report.Write(Path.Combine(result.Folder, ResultNames.Report), context.Cancellation);
    }
}

using System.Collections;
using System.Globalization;
using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Results;
using SpadFast.Formats.Runs;

namespace SpadFast.Formats;

/// <summary>A recording in memory to depth, in one call.</summary>
public static class Reconstructor
{
    /// <summary>Makes a depth map and a confidence map for each guide frame, exactly as <c>spadfast reconstruct</c> does.</summary>
    /// <param name="photons">Counts [frame, y, x, bin], or the bin of each pixel's one photon [frame, y, x].</param>
    /// <param name="guide">The camera's frames, [frame, y, x] or [frame, y, x, 3]. Without it, the counts serve as one.</param>
    /// <param name="keys">
    /// The keys of capture.json, such as <c>["bin_width_m"] = 0.0375</c>. A value is a number, a switch, text, an array of
    /// numbers, or a <see cref="CaptureArray"/> in place of a file.
    /// </param>
    /// <param name="options">The prior, the rate and so on. Those about queues have no effect.</param>
    /// <param name="frames">Only the maps of these guides. They equal that part of the whole run.</param>
    /// <param name="progress">Told the fraction of the maps that are done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">A key or an array is wrong. The message is the command's.</exception>
    public static DepthVideo Reconstruct(
        CaptureArray photons,
        CaptureArray? guide,
        IReadOnlyDictionary<string, object?> keys,
        EngineOptions? options = null,
        Range? frames = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(photons);
        ArgumentNullException.ThrowIfNull(keys);
        options ??= new EngineOptions();
        using Capture capture = Open([new(CaptureKeys.Photons, photons), new(CaptureKeys.Guide, guide), .. keys]);
        (Range part, int guides) = (frames ?? Range.All, capture.GuideCount);
        var range = new MapRange(part.Start.GetOffset(guides), part.End.GetOffset(guides), guides, options.Rate);
        List<float[]> depths = [], confidences = [];
        List<string> warnings = [];
        MemoryRun run = MemoryRun.Run(capture, options, range, Keep, warnings.Add, cancellation);
        return new DepthVideo
        {
            Width = capture.Sensor.GuideWidth,
            Height = capture.Sensor.GuideHeight,
            DepthMetres = depths,
            Confidence = confidences,
            Times = [.. run.Maps.Select(map => map.Time)],
            Warnings = [.. warnings.Distinct()],
            CaptureJson = JsonText.Format(capture.ResolvedKeys),
        };

        void Keep(DepthMapInfo info, ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> confidence)
        {
            depths.Add(depthMetres.ToArray());
            confidences.Add(confidence.ToArray());
            progress?.Report((double)depths.Count / range.Count);
        }
    }

    private static Capture Open(IEnumerable<KeyValuePair<string, object?>> keys)
    {
        Dictionary<string, string> flags = [];
        Dictionary<string, NumericArray> arrays = [];
        foreach ((string key, object? value) in keys.Where(pair => pair.Value is not null))
        {
            if (arrays.ContainsKey(key))
            {
                throw new InvalidInputException($"{key} is given twice: as an argument, and among the keys.");
            }

            if (value is CaptureArray array)
            {
                arrays[key] = array.Open(key);
            }
            else
            {
                flags[key] = Text(key, value);
            }
        }

        return Capture.Open(path: null, flags, arrays);
    }

    /// <summary>A value as its flag takes it. A number keeps every digit.</summary>
    private static string Text(string key, object? value) => value switch
    {
        string text => text,
        bool on => on ? "true" : "false",
        IFormattable number => number.ToString(format: null, CultureInfo.InvariantCulture),
        Array { Rank: 2 } table => Text(key, table.Cast<object>().Chunk(Math.Max(table.GetLength(1), 1))),
        IEnumerable items => $"[{string.Join(", ", items.Cast<object?>().Select(item => Text(key, item)))}]",
        _ => throw new InvalidInputException($"{key} cannot be {value?.GetType().Name ?? "null"}. Give a number, text or an array."),
    };
}

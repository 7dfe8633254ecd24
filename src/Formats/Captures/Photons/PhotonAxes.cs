using SpadFast.Engine;
using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Captures;

/// <summary>Decides what each axis of the photon array is, and stops where the evidence speaks for another reading.</summary>
internal sealed class PhotonAxes
{
    // The orders that programs write: rows and columns next to each other, and each order's reverse.
    private static readonly string[] FourAxes = ["fyxb", "yxbf", "yxfb", "fbyx", "bfyx", "byxf", "fxyb", "xybf", "bxyf", "fbxy"];
    private static readonly string[] ThreeAxes = ["fyx", "yxf", "fxy", "xyf", "yxb", "byx", "xyb", "bxy"];

    /// <summary>Proportions that differ by less are taken as equal: about 15%.</summary>
    private const double SameProportion = 0.14;

    private readonly PhotonFiles files;
    private readonly CaptureSettings settings;
    private readonly long[] shape;
    private readonly int? bins;
    private readonly bool guessed;

    public PhotonAxes(PhotonFiles files, CaptureSettings settings)
    {
        (this.files, this.settings, shape) = (files, settings, files.First.Shape);
        bins = settings.Bins ?? settings.Preset?.Bins;
        guessed = settings.Axes is null && files.First.ReadCells is null;
        Key = settings.Axes ?? Guess();
        bool filesAreFrames = files.Folder is not null && Key.Length == shape.Length + 1 && Key.Contains('f');
        OfFile = files.Letters ?? (filesAreFrames ? Key.Replace("f", "") : AxisLetters.Fit(Key, files.First)) ?? throw Refusal.Of(
            CaptureKeys.Axes,
            $"\"{Key}\" names {Key.Length} axes, but {files.Name} has {shape.Length}: {Shapes.Format(shape)}."
            + (Key.Length > shape.Length ? " Put letters that share an axis in brackets, as in f(yx)b." : ""));
        if (HasBins && (files.First.ReadCells is not null || settings.TickPicoseconds is not null))
        {
            throw Refusal.Of(files.Name, $"read as {Key} this holds counts, but cells and tick_ps are for arrival times. "
                + "Give axes without b, or histograms without tick_ps.");
        }

        if (HasBins && (guessed ? bins : settings.Bins) is { } given && AxisLetters.Size(OfFile, shape, 'b') != given)
        {
            string ofPreset = settings.Bins is null ? $" for the {settings.PresetName}" : "";
            throw Doubt($"bins is {given}{ofPreset}", Others(), "Correct bins, or give axes.");
        }

        RequireSize('y', settings.Rows, CaptureKeys.Rows);
        RequireSize('x', settings.Columns, CaptureKeys.Columns);
        if (guessed && shape.Length == 3 && settings.TickPicoseconds is null)
        {
            CheckAgainstValues();
        }
    }

    /// <summary>The value of the axes key.</summary>
    public string Key { get; }

    /// <summary>A letter for each axis of one file's array.</summary>
    public string OfFile { get; }

    public bool HasBins => OfFile.Contains('b');

    public double Proportion => AxisLetters.Proportion(OfFile, shape);

    /// <summary>Stops if another reading has the proportions of what the array sees in the guide; warns if none has.</summary>
    public void CheckAgainstGuide(double proportion, string view, List<string> warnings)
    {
        double mismatch = AxisLetters.Mismatch(Proportion, proportion);
        if (mismatch <= SameProportion)
        {
            return;
        }

        string[] better = [.. Others().Where(axes => AxisLetters.Mismatch(AxisLetters.Proportion(axes, shape), proportion) < mismatch / 2)];
        if (guessed && better.Length > 0)
        {
            throw Doubt($"{view} has other proportions", better, "Give axes; for a turned or narrower array give sensor_corners too.");
        }

        (long columns, long rows) = (AxisLetters.Size(OfFile, shape, 'x'), AxisLetters.Size(OfFile, shape, 'y'));
        warnings.Add($"The array ({columns} wide, {rows} high) is stretched over {view}, which has other proportions. "
            + "If its pixels are square, check axes and sensor_corners.");
    }

    /// <summary>For a capture with no guide to check the reading against.</summary>
    public void WarnIfUnchecked(List<string> warnings)
    {
        if (guessed && (bins is null || !HasBins) && shape.Length > 2)
        {
            warnings.Add($"{files.Name} is read as {Describe(OfFile)}, and nothing confirms it. Give axes to confirm or change that.");
        }
    }

    private void RequireSize(char letter, int? given, string key)
    {
        if (given is not null && AxisLetters.Size(OfFile, shape, letter) != given)
        {
            throw Doubt($"{key} is {given}", [], $"Correct {key}, or give axes, with brackets around letters that share an axis: f(yx)b.");
        }
    }

    private string Guess()
    {
        if (files.First.PictureAxes is "yxc")
        {
            throw Refusal.Of(files.Name, "this is a colour picture, which can be a guide but holds no photons.");
        }

        int rank = shape.Length > 4 ? shape.Count(size => size > 1) : shape.Length;
        string? axes = (files.First.ReadCells is not null, rank) switch
        {
            (true, 2) when shape[0] > 1 && shape[1] > 1 => "yx",
            (true, _) => throw Refusal.Of(files.Name, "cells of arrival times are read as one cell a pixel, "
                + $"but these are {Shapes.Format(shape)}. Save them as rows x columns, or give axes (such as yxf)."),
            (_, 4) => shape[^1] != bins && shape[^2] == bins ? "yxbf" : "fyxb",
            (_, 3) => settings.TickPicoseconds is null && (shape[^1] == bins || files.Folder is not null) ? "yxb" : "fyx",
            (_, 2) when files.Folder is not null => "yx",
            _ => null,
        };
        return axes is null
            ? throw Refusal.Of(files.Name, $"an array of {Shapes.Format(shape)} is neither histograms (frames, rows, columns, bins) "
                + "nor binary frames (frames, rows, columns). "
                + "Give axes: f(yxb) with rows and columns for a frame in each row, or yx for one binary frame.")
            : files.Folder is not null && !axes.Contains('f') ? "f" + axes : axes;
    }

    /// <summary>The other readings that agree with bins.</summary>
    private string[] Others() => files.Letters is not null ? []
        : [.. (shape.Length switch { 4 => FourAxes, 3 => ThreeAxes, 2 => ["xy"], _ => [] })
            .Where(axes => axes != OfFile && (bins is null || !axes.Contains('b') || AxisLetters.Size(axes, shape, 'b') == bins))];

    // Three axes are a cube of counts or a stack of binary frames, and a size may equal bins by chance.
    // Codes for no detection tell them apart.
    private void CheckAgainstValues()
    {
        if (HasBins && (settings.NoPhoton is not null || FractionOfCodes(countsBeyondBins: false) > 0.1))
        {
            string[] stacks = Array.FindAll(Others(), axes => !axes.Contains('b'));
            throw Doubt("it has codes for no detection, as binary frames do", stacks, "Give axes.");
        }

        bool mayBeCube = !HasBins && (shape[0] == bins || shape[1] == bins) && settings.NoPhoton is null;
        if (mayBeCube && FractionOfCodes(countsBeyondBins: true) < 0.01
            && Array.FindAll(Others(), axes => axes.Contains('b')) is [_, ..] cubes)
        {
            throw Doubt($"one axis is as long as bins ({bins}), and no value means no detection", cubes, "Give axes.");
        }
    }

    private double FractionOfCodes(bool countsBeyondBins)
    {
        NumericArray array = files.Open(0).Numbers!;
        long[] count = [.. shape];
        for (int step = 0; step < 3; step++)
        {
            int axis = array.ColumnMajor ? 2 - step : step;
            count[axis] = Math.Clamp((1 << 18) / (Shapes.Length(count) / count[axis]), 1, count[axis]);
        }

        double[] values = new double[Shapes.Length(count)];
        array.Read<double>(new long[3], count, Shapes.RowMajorStrides(count), values);
        double highest = values.Max();
        double code = (countsBeyondBins && highest >= bins) || highest == ushort.MaxValue ? highest : files.First.Type.IntegerMaximum();
        return values.Count(value => value == code || value == -1 || double.IsNaN(value)) / (double)values.Length;
    }

    private InvalidInputException Doubt(string evidence, string[] others, string advice) => Refusal.Of(
        files.Name,
        $"an array of {Shapes.Format(shape)} reads as {Describe(OfFile)}, but {evidence}. "
        + (others.Length == 0 ? "" : $"Other readings: {string.Join("; ", others.Select(Describe))}. ") + advice);

    private string Describe(string axes)
    {
        long frames = AxisLetters.Size(axes, shape, 'f') * files.Count;
        string size = $"{AxisLetters.Size(axes, shape, 'y')} x {AxisLetters.Size(axes, shape, 'x')} pixels";
        return axes.Contains('b')
            ? $"{axes} ({frames} frame{(frames == 1 ? "" : "s")} of {size}, {AxisLetters.Size(axes, shape, 'b')} bins)"
            : $"{axes} ({frames} binary frame{(frames == 1 ? "" : "s")} of {size})";
    }
}

namespace SpadFast.Engine.Sizes;

/// <summary>Refuses a description or options that the engine cannot work with, and names the cause.</summary>
internal static partial class Validation
{
    private const int LongestSide = 32768;
    private const long MostPixels = 1L << 24, MostGuidePixels = 1L << 27, MostHistogramValues = 1L << 30;

    public static void Check(SensorDescription sensor)
    {
        InRange(sensor.Rows, 1, LongestSide, "The array's number of rows");
        InRange(sensor.Columns, 1, LongestSide, "The array's number of columns");
        InRange((long)sensor.Rows * sensor.Columns, 1, MostPixels, "The array's number of pixels");
        InRange(sensor.Bins, 1, ushort.MaxValue, "The number of bins");
        InRange((long)sensor.Rows * sensor.Columns * sensor.Bins, 1, MostHistogramValues, "The number of pixels times bins");
        InRange(sensor.GuideWidth, 1, LongestSide, "The guide's width");
        InRange(sensor.GuideHeight, 1, LongestSide, "The guide's height");
        InRange((long)sensor.GuideWidth * sensor.GuideHeight, 1, MostGuidePixels, "The guide's number of pixels");
        Positive(sensor.BinWidthMetres, "The bin width in metres");
        Positive(sensor.GuidePeriodSeconds, "The guide period in seconds");
        Positive(sensor.FramesPerGuide, "The number of frames for each guide");
        Positive(sensor.CountsPerPhoton, "The count for each photon");
        InRange(sensor.RangeOffsetMetres, -1e12, 1e12, "The range offset in metres");
        Known(sensor.Format, "photon format");
        CheckPulse(sensor);
        CheckTables(sensor);
        CheckTiming(sensor);
        CheckCamera(sensor);
        if (sensor.Corners is SensorCorners corners)
        {
            CheckCorners([corners.Origin, corners.RowEnd, corners.Opposite, corners.ColumnEnd], sensor);
        }

        CheckGate(sensor);
    }

    public static void Check(EngineOptions options)
    {
        Known(options.Method, "method");
        Known(options.Alignment, "alignment");
        Known(options.Backend, "back end");
        Known(options.BuiltInPrior, "prior");
        Known(options.Overflow, "overflow policy");
        InRange(options.Iterations ?? 1, 1, 32, "The number of iterations");
        InRange(options.ToleranceMetres ?? 0, 0, 1e12, "The tolerance in metres");
        InRange(options.Mu ?? 0, 0, 1e12, "Mu");
        InRange(options.Rate, 1, 64, "The rate");
        InRange(options.Threads, 0, 1024, "The number of threads");
        InRange(options.QueueGuides, 2, 1024, "The queue's length in guides");
        if (options.BuiltInPrior == BuiltInPrior.Learned && options.InClips)
        {
            throw new InvalidInputException(
                "The learned prior runs in the default loop only. Leave out paper, mu or the other prior, or choose the guided prior.");
        }

        if (options.StallTimeout < TimeSpan.Zero && options.StallTimeout != Timeout.InfiniteTimeSpan)
        {
            throw new InvalidInputException($"The stall timeout is {options.StallTimeout}. It must be 0 or more, or infinite.");
        }
    }

    public static void Length(int found, long expected, string what, string shape)
    {
        if (found != expected)
        {
            throw new InvalidInputException($"{what} has {found} values, but {shape} makes {expected}.");
        }
    }

    public static void Time(double timeSeconds)
    {
        if (!double.IsFinite(timeSeconds))
        {
            throw new InvalidInputException($"A frame's time is {timeSeconds}. It must be a finite number of seconds.");
        }
    }

    private static void CheckGate(SensorDescription sensor)
    {
        var axis = RangeAxis.Of(sensor);
        (int first, int end) = axis.Gate(sensor);
        if (!(sensor.GateNearMetres < sensor.GateFarMetres) || first >= end)
        {
            double farthestMetres = axis.NearestMetres + ((axis.Bins - 1) * sensor.BinWidthMetres);
            throw new InvalidInputException(
                $"The gate from {sensor.GateNearMetres:G6} to {sensor.GateFarMetres:G6} m holds no bin. "
                + $"The bins run from {axis.NearestMetres:G6} to {farthestMetres:G6} m.");
        }
    }

    private static void CheckPulse(SensorDescription sensor)
    {
        ReadOnlySpan<float> shape = sensor.PulseShape.Span;
        if (shape.IsEmpty)
        {
            InRange(sensor.PulseSigmaMetres, 0, 1e12, "The pulse's sigma in metres");
            return;
        }

        bool lit = false;
        foreach (float value in shape)
        {
            InRange(value, -1e30, 1e30, "A value of the pulse shape");
            lit |= value > 0;
        }

        if (!lit)
        {
            throw new InvalidInputException("The pulse shape has no value above 0.");
        }
    }

    private static void CheckCorners(GuidePoint[] corners, SensorDescription sensor)
    {
        int turns = 0;
        for (int index = 0; index < 4; index++)
        {
            (GuidePoint a, GuidePoint b, GuidePoint c) = (corners[index], corners[(index + 1) % 4], corners[(index + 2) % 4]);
            InRange(a.X, -1e6, 1e6, "A sensor corner's x");
            InRange(a.Y, -1e6, 1e6, "A sensor corner's y");
            double turn = ((b.X - a.X) * (c.Y - b.Y)) - ((b.Y - a.Y) * (c.X - b.X));
            turns += turn > 1e-3 ? 1 : turn < -1e-3 ? -1 : 0;
        }

        if (Math.Abs(turns) != 4)
        {
            throw new InvalidInputException(
                "The sensor corners do not outline a convex shape. Give them in order around the array: first row and column, "
                + "first row and last column, last row and column, last row and first column.");
        }

        (int width, int height) = (sensor.GuideWidth, sensor.GuideHeight);
        bool beside = corners.All(point => point.X <= 0) || corners.All(point => point.X >= width);
        bool aboveOrBelow = corners.All(point => point.Y <= 0) || corners.All(point => point.Y >= height);
        if (beside || aboveOrBelow)
        {
            throw new InvalidInputException($"The sensor corners lie outside the guide of {width} x {height} pixels.");
        }
    }

    private static void InRange(double value, double lowest, double highest, string what)
    {
        if (!(value >= lowest && value <= highest))
        {
            throw new InvalidInputException($"{what} is {value}. It must be from {lowest:G10} to {highest:G10}.");
        }
    }

    private static void Positive(double value, string what)
    {
        if (!(value > 1e-30 && value < 1e30))
        {
            throw new InvalidInputException($"{what} is {value}. It must be finite and above 0.");
        }
    }

    private static void Known<T>(T value, string what)
        where T : struct, Enum
    {
        if (!Enum.IsDefined(value))
        {
            throw new InvalidInputException($"{value} is not a known {what}.");
        }
    }
}

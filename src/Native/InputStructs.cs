using System.Runtime.InteropServices;
using SpadFast.Engine;

namespace SpadFast.Native;

/// <summary>spadfast_sensor.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct NativeSensor
{
    private readonly uint size;
    private readonly PhotonFormat format;
    private readonly int rows, columns, bins, guideWidth, guideHeight, reserved;
    private readonly double binWidthMetres, pulseSigmaMetres, guidePeriodSeconds, framesPerGuide;
    private readonly double rangeOffsetMetres, gateNearMetres, gateFarMetres, countsPerPhoton;
    private readonly SensorCorners corners;
    private readonly int interleaved, noPileUp;
    private readonly float* pulseShape;
    private readonly nuint pulseShapeLength;

    public SensorDescription ToDescription()
    {
        if (reserved != 0)
        {
            throw new InvalidInputException($"sensor.reserved is {reserved}. Zero the struct before filling it.");
        }

        bool gated = gateNearMetres != 0 || gateFarMetres != 0;
        return new SensorDescription
        {
            Format = format,
            Rows = rows,
            Columns = columns,
            Bins = bins,
            GuideWidth = guideWidth,
            GuideHeight = guideHeight,
            BinWidthMetres = binWidthMetres,
            PulseSigmaMetres = pulseSigmaMetres,
            GuidePeriodSeconds = guidePeriodSeconds,
            FramesPerGuide = framesPerGuide,
            RangeOffsetMetres = rangeOffsetMetres,
            GateNearMetres = gated ? gateNearMetres : double.NegativeInfinity,
            GateFarMetres = gated ? gateFarMetres : double.PositiveInfinity,
            CountsPerPhoton = countsPerPhoton == 0 ? 1 : countsPerPhoton,
            Corners = corners == default ? null : corners,
            Interleaved = interleaved != 0,
            PileUp = noPileUp == 0,
            PulseShape = pulseShapeLength <= ushort.MaxValue
                ? Arguments.Array(pulseShape, pulseShapeLength, "sensor.pulse_shape").ToArray()
                : throw new InvalidInputException($"sensor.pulse_shape_length is {pulseShapeLength}, more than a sensor has bins."),
        };
    }
}

/// <summary>spadfast_options.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly struct NativeOptions
{
    private readonly uint size;
    private readonly ReconstructionMethod method;
    private readonly Alignment alignment;
    private readonly Backend backend;
    private readonly OverflowPolicy overflow;
    private readonly int iterations, rate, threads, queueGuides, inTimeOrder;
    private readonly double toleranceMetres, stallTimeoutSeconds;

    public EngineOptions ToOptions()
    {
        var defaults = new EngineOptions();
        return new EngineOptions
        {
            Method = method,
            Alignment = alignment,
            Backend = backend,
            Overflow = overflow,
            Iterations = iterations == 0 ? null : iterations,
            Rate = rate == 0 ? defaults.Rate : rate,
            Threads = threads,
            QueueGuides = queueGuides == 0 ? defaults.QueueGuides : queueGuides,
            InTimeOrder = inTimeOrder != 0,
            ToleranceMetres = toleranceMetres == 0 ? null : toleranceMetres,
            StallTimeout = stallTimeoutSeconds == 0
                ? defaults.StallTimeout
                : Arguments.Duration(stallTimeoutSeconds, "options.stall_timeout_s"),
        };
    }
}

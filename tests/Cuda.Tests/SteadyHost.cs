using SpadFast.Engine;

namespace SpadFast.Cuda.Tests;

/// <summary>Pushes constant frames at a sensor's own rates, one guide period at a time.</summary>
internal sealed class SteadyHost(DepthEngine engine)
{
    private readonly ushort[] photons = [.. Enumerable.Repeat((ushort)1, FrameValues(engine.Sensor))];
    private readonly byte[] guide = new byte[engine.Sensor.GuideWidth * engine.Sensor.GuideHeight];
    private readonly float[] confidence = new float[engine.Sensor.GuideWidth * engine.Sensor.GuideHeight];
    private int periods;

    public float[] Depth { get; } = new float[engine.Sensor.GuideWidth * engine.Sensor.GuideHeight];

    /// <summary>Pushes a guide and the period after it. Returns whether a map came.</summary>
    public bool Step()
    {
        Push();
        return Receive();
    }

    public bool Receive() => engine.Receive(Depth, confidence, out _) == ReceiveStatus.Map;

    public void Push()
    {
        SensorDescription sensor = engine.Sensor;
        engine.PushGuide(guide, periods * sensor.GuidePeriodSeconds);
        for (int frame = 0; frame < sensor.FramesPerGuide; frame++)
        {
            double seconds = (periods + ((frame + 0.5) / sensor.FramesPerGuide)) * sensor.GuidePeriodSeconds;
            _ = sensor.Format == PhotonFormat.Binary ? engine.PushBinaryFrames(photons, [seconds]) : engine.PushHistogram(photons, seconds);
        }

        periods++;
    }

    private static int FrameValues(SensorDescription sensor) =>
        sensor.Rows * sensor.Columns * (sensor.Format == PhotonFormat.Binary ? 1 : sensor.Bins);
}

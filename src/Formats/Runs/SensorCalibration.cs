using SpadFast.Engine;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Files;

namespace SpadFast.Formats;

/// <summary>Calibration files, for a host that pushes frames to a <see cref="DepthEngine"/>.</summary>
public static class SensorCalibration
{
    /// <summary>The description, with the tables and the pulse of a file that <c>spadfast calibrate</c> wrote.</summary>
    /// <exception cref="InvalidInputException">The file is absent or damaged, or is for a sensor of another shape.</exception>
    public static SensorDescription WithCalibration(this SensorDescription sensor, string path)
    {
        ArgumentNullException.ThrowIfNull(sensor);
        ArgumentNullException.ThrowIfNull(path);
        return CalibrationFile.Read(Location.Find(path, Environment.CurrentDirectory, CaptureKeys.Calibration)).ApplyTo(sensor);
    }
}

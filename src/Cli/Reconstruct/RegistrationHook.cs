using SpadFast.Engine.Registration;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Results;
using SpadFast.Formats.Runs;

namespace SpadFast.Cli;

/// <summary>Tells the user what was found for photon_lag and sensor_corners: "auto".</summary>
internal static class RegistrationHook
{
    /// <summary>Prints the flags for reuse. Returns what draws the corners, as a PNG file's bytes, if they were sought.</summary>
    public static Func<byte[]>? Show(ICaptureSource source, AutoPairing pairing, CommandContext context)
    {
        if (pairing.LagPeriods is double lag)
        {
            context.Print($"Found the photons' lag, in guide periods: --photon-lag {lag:0.##}");
        }

        Func<byte[]>? draw = null;
        if (pairing.Registration is { } found)
        {
            string description = Describe(found.Placement);
            context.Print($"Found the array: {description}. To reuse this:");
            context.Print($"  --sensor-corners \"{JsonText.Format(SensorJson.Corners(found.Corners), indented: false)}\"");
            draw = () => RegistrationOverlay.Draw(source, found, description, context.Cancellation);
        }

        foreach (string warning in pairing.Warnings)
        {
            context.Warn(warning);
        }

        return draw;
    }

    private static string Describe(Placement placement)
    {
        double degrees = Math.IEEERemainder((90 * placement.Orientation.QuarterTurns) + double.RadiansToDegrees(placement.Radians), 360);
        string turn = $"turned {Math.Abs(degrees):0.0} degrees {(degrees < 0 ? "anticlockwise" : "clockwise")}";
        (float across, float down) = (placement.Pitch.X, placement.Pitch.Y);
        string pitch = across == down ? $"{across:0.00}" : $"{across:0.00} by {down:0.00}";
        return $"{(placement.Orientation.Mirrored ? "mirrored" : "not mirrored")}, {turn}, {pitch} guide pixels to a pixel";
    }
}

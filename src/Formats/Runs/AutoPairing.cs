using SpadFast.Engine.Registration;
using SpadFast.Formats.Captures;

namespace SpadFast.Formats.Runs;

/// <summary>What was found for the keys that a capture leaves to "auto". Every way of reconstructing finds it here.</summary>
/// <param name="LagPeriods">As photon_lag counts them, in the periods of the files' guides. Null if the lag was not "auto".</param>
/// <param name="Registration">Null if the corners were not "auto".</param>
/// <param name="Warnings">About answers that the scene fixes only loosely.</param>
internal sealed record AutoPairing(double? LagPeriods, RegistrationResult? Registration, IReadOnlyList<string> Warnings)
{
    private const float LooseSlackPixels = 2;

    /// <summary>Sets the keys, the same whatever part of the capture is wanted. Null if none was "auto".</summary>
    public static AutoPairing? Resolve(Capture capture, CancellationToken cancellation)
    {
        if (!capture.WantsRegistration && !capture.WantsPhotonLag)
        {
            return null;
        }

        List<string> warnings = [];
        double? lagPeriods = capture.WantsPhotonLag ? ResolveLag(capture, warnings, cancellation) : null;
        RegistrationResult? registration = capture.WantsRegistration ? ResolveCorners(capture, warnings, cancellation) : null;
        return new AutoPairing(lagPeriods, registration, warnings);
    }

    private static double? ResolveLag(Capture capture, List<string> warnings, CancellationToken cancellation)
    {
        LagResult found = LagFinder.Find(capture, cornersKnown: !capture.WantsRegistration, cancellation);
        capture.SetPhotonLag(found.Periods);
        double? periods = capture.Settings.Rig.PhotonLag;
        if (!found.IsClear)
        {
            warnings.Add($"The scene moves too little to fix photon_lag, so {periods:0.##} is used. "
                + "Do not reuse that: measure the lag on a capture in which objects move across the view.");
        }

        return periods;
    }

    private static RegistrationResult ResolveCorners(Capture capture, List<string> warnings, CancellationToken cancellation)
    {
        RegistrationResult found = Registrar.Find(capture, cancellation);
        capture.SetCorners(found.Corners);
        if (found.SlackPixels >= LooseSlackPixels)
        {
            warnings.Add($"The scene fixes sensor_corners only to about {found.SlackPixels:0} array pixels. "
                + "Check that the depth's edges lie on the guide's.");
        }

        return found;
    }
}

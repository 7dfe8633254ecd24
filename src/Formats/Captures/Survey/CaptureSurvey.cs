using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>Estimates what the keys leave open, and checks them against the first photon frames.</summary>
internal static class CaptureSurvey
{
    /// <summary>With more photons a guide period than this, the engine tells a hot pixel from its neighbours by itself.</summary>
    private const double PhotonsThatShowAHotPixel = 24;

    public static void Complete(CaptureDraft draft)
    {
        var stretch = new LeadingStretch(draft);
        SettleCounts(draft, stretch);
        FixedReturnFit.Adjust(draft, stretch);
        IgnoreBadLines(draft, stretch);
        var sample = new PhotonSample(stretch.Sum, draft.Sensor);
        var pairs = new Lazy<PhotonPairs>(() => stretch.CountPairs(sample));
        SettlePulse(draft, pairs);
        DataChecks.Warn(draft, stretch, sample, pairs);
    }

    private static void SettleCounts(CaptureDraft draft, LeadingStretch stretch)
    {
        CountScale seen = stretch.Scale;
        double counts = draft.Photons is CountFrames ? draft.Settings.CountsPerPhoton ?? seen.PerPhoton : 1;
        if (seen.IsExact && seen.PerPhoton != 1 && Math.Max(counts / seen.PerPhoton, seen.PerPhoton / counts) > 3)
        {
            draft.Warnings.Add($"counts_per_photon is {counts:G4}, but the counts come in steps of {seen.PerPhoton:G4}. Leave it out.");
        }

        draft.Settings = draft.Settings with { CountsPerPhoton = counts };
        draft.Sensor = FixedReturnFit.Scaled(draft.Sensor, counts) with { CountsPerPhoton = counts };
    }

    // Where photons are few, only a whole line has enough of them to show that it is hot or dead.
    private static void IgnoreBadLines(CaptureDraft draft, LeadingStretch stretch)
    {
        double periods = stretch.Sum.Frames / draft.Sensor.FramesPerGuide;
        byte[] faults = new BadPixelFinder(stretch.Sum, draft.Sensor).FindLines(PhotonsThatShowAHotPixel * Math.Min(periods, 1));
        draft.Sensor = PixelTables.AddTo(draft.Sensor, [], faults);
    }

    private static void SettlePulse(CaptureDraft draft, Lazy<PhotonPairs> pairs)
    {
        (CaptureSettings settings, SensorDescription sensor) = (draft.Settings, draft.Sensor);

        // A calibration's pulse goes before a mere width, since its offsets are those of that pulse's top.
        MeasuredPulse? pulse = settings.PulseShape is { } location
            ? MeasuredPulse.Read(location, settings.BinWidthMetres).NearToFar(sensor.BinsReversed)
            : sensor.PulseShape.IsEmpty ? null
            : MeasuredPulse.Of(sensor.PulseShape.ToArray());
        double? givenMetres = (pulse?.SigmaBins * settings.BinWidthMetres) ?? settings.PulseSigmaMetres;
        double? sigmaMetres = givenMetres ?? (pairs.Value.PulseSigmaBins() * settings.BinWidthMetres);
        if (sigmaMetres is null)
        {
            draft.Warnings.Add("The first photon frames show no pulse to measure, so its width is taken as one bin. Give irf_sigma_m.");
        }

        double sigma = sigmaMetres ?? settings.BinWidthMetres, gatedBins = draft.GatedBins.End - draft.GatedBins.First;
        if (givenMetres is null && sigma / settings.BinWidthMetres > Math.Max(8, gatedBins / 14))
        {
            draft.Warnings.Add(
                $"The pulse's sigma is estimated as {sigma:G2} m, a large part of the range, and may be that of fog. Give irf_sigma_m.");
        }

        draft.PulseIsEstimated = givenMetres is null;
        draft.Settings = settings with { PulseSigmaMetres = sigma };
        draft.Sensor = sensor with { PulseSigmaMetres = sigma, PulseShape = pulse?.Shape };
    }
}

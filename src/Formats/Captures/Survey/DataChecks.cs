using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>Looks for the signs of a misread or a badly set up capture in its leading stretch.</summary>
internal sealed class DataChecks
{
    private readonly CaptureDraft draft;
    private readonly PhotonSample sample;
    private readonly string where;
    private readonly float[] profile;
    private readonly double total, floor, highest;

    private DataChecks(CaptureDraft draft, LeadingStretch stretch, PhotonSample sample)
    {
        (this.draft, this.sample, where, profile) = (draft, sample, stretch.Name, sample.Profile);
        (total, floor, highest) = (Histogram.Sum(profile), Math.Max(0, Quantiles.Median(profile)), profile.Max());
    }

    private SensorDescription Sensor => draft.Sensor;

    private bool Binary => Sensor.Format == PhotonFormat.Binary;

    private bool Gated => double.IsFinite(Sensor.GateNearMetres) || double.IsFinite(Sensor.GateFarMetres);

    public static void Warn(CaptureDraft draft, LeadingStretch stretch, PhotonSample sample, Lazy<PhotonPairs> pairs)
    {
        var checks = new DataChecks(draft, stretch, sample);
        if ((checks.NoPhotons(stretch) ?? checks.OneFullBin()) is { } misread)
        {
            draft.Warnings.Add(misread);
            return;
        }

        // Heavy pile-up can pass for a wide pulse, so an estimated width must not keep the background's slope from being seen.
        double sigmaBins = draft.Sensor.PulseSigmaMetres / draft.Sensor.BinWidthMetres;
        var background = new BackgroundCurve(sample, sigmaBins);
        bool doubtful = draft.PulseIsEstimated && !background.IsKnown;
        var rig = new RigChecks(draft, stretch, sample, doubtful ? new BackgroundCurve(sample, sigmaBins: 0) : background);
        string? pileUp = rig.TooManyPhotons() ?? rig.SlopingBackground(), glass = rig.CoverGlass(), comb = rig.UnevenBins();

        // Pile-up and a cover glass fill the first bins too.
        bool nearEnd = (pileUp ?? glass) is null;
        string? wrap = nearEnd && comb is null ? checks.Wrap() : null;
        string? ends = checks.NoPeak(pairs) ?? wrap ?? checks.CutOff(background, nearEnd);
        foreach (string? warning in (ReadOnlySpan<string?>)[pileUp, glass, comb, ends])
        {
            if (warning is not null)
            {
                draft.Warnings.Add(warning);
            }
        }

        if (pileUp is null)
        {
            new PulseChecks(sample, background, draft.Sensor).Warn(draft);
        }
    }

    private static bool StandsOut(double photons, double level) => photons > (1.1 * level) + (6 * Math.Sqrt(level + 1));

    private string? NoPhotons(LeadingStretch stretch) => Histogram.Sum(stretch.Sum.Tally.Totals) > 0
        ? null
        : $"There is no photon in {where}. Check {(Gated ? "gate_m, " : "")}{(Binary ? "no_photon, " : "")}axes and the variable.";

    private string? OneFullBin()
    {
        int peak = Array.IndexOf(profile, (float)highest), last = profile.Length - 1;
        double beside = Math.Max(peak > 0 ? profile[peak - 1] : 0, peak < last ? profile[peak + 1] : 0);
        bool alone = beside < 0.1 * highest, atAnEnd = peak == 0 || peak == last;
        bool full = highest > 0.5 * total ? alone || atAnEnd : highest > 0.05 * total && StandsOut(highest, floor) && alone && atAnEnd;

        // Less the fixed returns, an empty view is noise about 0.
        if (last <= 1 || !full || total <= 0 || (!Sensor.FixedReturns.IsEmpty && !alone))
        {
            return null;
        }

        long fromNearest = (long)Math.Round((sample.MetresAt(peak) - Sensor.RangeOffsetMetres) / Sensor.BinWidthMetres);
        fromNearest = Math.Max(fromNearest, 0) % Sensor.Bins;
        long bin = draft.Photons.FirstBin + (Sensor.BinsReversed ? Sensor.Bins - 1 - fromNearest : fromNearest);
        return $"{Math.Min(highest / total, 1):0%} of the returns in {where} are in one bin, {bin}. " + (Binary
            ? "If that value means no detection, give it as no_photon. If the array holds counts, give axes with b."
            : "If that bin collects the frames with no detection or a reflection in the optics, leave it out with gate_m.");
    }

    private string? NoPeak(Lazy<PhotonPairs> pairs) =>
        !StandsOut(highest, floor) && profile.Length > 5 && pairs.Value.Plenty && pairs.Value.PulseSigmaBins() is null
            ? $"There is no peak in {where}: the photons look like background alone. "
                + $"Check axes{(Gated ? ", gate_m" : "")}, and that the laser was on."
            : null;

    /// <summary>A surface that crosses the end of the laser's period goes on in the first bins, about as bright.</summary>
    private string? Wrap()
    {
        double level = Math.Max(0, Quantiles.Of(profile, 0.1)), near = profile[0] - level, far = profile[^1] - level;
        bool bothLit = StandsOut(profile[0], 1.25 * level) && StandsOut(profile[^1], 1.25 * level);
        bool goesOn = bothLit && Math.Max(near / far, far / near) < 3 && profile.Length > 8;
        return !goesOn || Gated || Sensor.WrapBeforeMetres is not null || !Sensor.FixedReturns.IsEmpty ? null
            : "Returns are cut off at the far end of the range and go on at the near end. If the bins span one laser period, "
                + "the near ones are really a period further: give wrap_before_m. If not, check bins.";
    }

    private string? CutOff(BackgroundCurve background, bool nearEnd)
    {
        int last = profile.Length - 1;
        if (last <= 4)
        {
            return null;
        }

        // What was subtracted leaves its noise behind.
        double noise = 0;
        for (int start = 0; start < sample.Variances.Length; start += sample.Bins)
        {
            noise += sample.Variances[start];
        }

        // Pile-up and fog make the first bins the fullest, so there only a steep fall counts.
        int reach = (int)Math.Clamp(3 * Sensor.PulseSigmaMetres / Sensor.BinWidthMetres, 2, last);
        double inner = Binary || !background.IsFlat ? Math.Max(profile[reach], background.IsFlat ? 0 : background.At(0)) : floor;
        bool Cut(double edge, double level) => StandsOut(edge, floor) && edge - floor > 0.2 * (highest - floor) && edge > 1.3 * level;
        bool far = Cut(profile[last], Math.Max(floor, background.At(last)));
        nearEnd &= profile[0] - floor > 6 * Math.Sqrt(noise) || Sensor.FixedReturns.IsEmpty;
        bool near = nearEnd && Cut(profile[0], inner);

        string key = Gated ? "gate_m and bins" : Sensor.WrapBeforeMetres is null ? "bins" : "wrap_before_m";
        return !far && !near ? null : $"Returns are cut off at the {(far ? "far" : "near")} end of the range, "
            + $"{sample.MetresAt(far ? last : 0):G6} m, so depths there will be wrong. Check {key}.";
    }
}

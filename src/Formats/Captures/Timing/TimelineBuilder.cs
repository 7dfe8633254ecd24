namespace SpadFast.Formats.Captures;

/// <summary>Works out a capture's timeline from its keys and its numbers of frames and guides.</summary>
internal sealed class TimelineBuilder(CaptureSettings settings, long frames, List<string> warnings)
{
    /// <summary>Whether each series is known to end before its recording was meant to.</summary>
    public (bool Photons, bool Guides) Stopped { get; init; }

    /// <param name="guides">How many the files hold; null where the photon counts guide.</param>
    public Timeline Build(int? guides)
    {
        Timeline timeline = guides switch
        {
            null => Grouped(),
            1 => Still(),
            _ => settings.PhotonTimes is null && settings.GuideTimes is null ? Even(guides.Value) : Stamped(guides.Value),
        };
        CheckCoverage(timeline);
        return timeline;
    }

    private static double MedianStep(double[] times)
    {
        double[] steps = new double[times.Length - 1];
        for (int index = 0; index < steps.Length; index++)
        {
            steps[index] = times[index + 1] - times[index];
        }

        Array.Sort(steps);
        return steps[(steps.Length - 1) / 2];
    }

    private Timeline Still()
    {
        if (settings.PhotonTimes is not null || (settings.FramesPerGuide ?? frames) != frames)
        {
            warnings.Add($"There is one guide, so the scene is taken as still, and all {frames} photon frames make one map.");
        }

        return Evenly(1, frames, (0.5 / frames) - 0.5) with { FramesPerPeriod = frames, FirstFrameTime = (0.5 / frames) - 0.5 };
    }

    // With no guide, each map lies in the middle of its own group of frames.
    private Timeline Grouped()
    {
        double perGuide = Math.Min(settings.FramesPerGuide ?? frames, frames), groups = Math.Floor((frames / perGuide) + 1e-9);
        if (perGuide < 1 || groups > Limits.Items)
        {
            throw Refusal.Of(CaptureKeys.FramesPerGuide, "with no guide it is the number of frames in each map, "
                + $"so it must be at least 1 and make at most {Limits.Items:N0} maps.");
        }

        if (settings.PhotonTimes is null || groups == 1)
        {
            return Evenly((int)groups, perGuide, (0.5 / perGuide) - 0.5);
        }

        double[] times = new TimeFile(settings.PhotonTimes, frames, "photon frames", Stopped.Photons).Seconds();
        double Middle(int group) => (times[(long)(group * perGuide)] + times[Math.Min(frames, (long)((group + 1) * perGuide)) - 1]) / 2;
        return FromTimes(times, [.. Enumerable.Range(0, (int)groups).Select(Middle)]) with { FramesPerGuideKey = perGuide };
    }

    private Timeline Even(int guides)
    {
        double perGuide = settings.FramesPerGuide ?? InferFramesPerGuide(guides), first = settings.FirstPhotonTime ?? (0.5 / perGuide);
        if (settings.FramesPerGuide is null && (Stopped.Photons || Stopped.Guides))
        {
            warnings.Add($"frames_per_guide is taken as {perGuide:G6}, from {frames} photon frames and {guides} guides. "
                + "That holds only if both sensors stopped together, so give it.");
        }

        if (settings.FirstPhotonTime is null && Math.Abs(frames - (guides * perGuide)) < 1e-6)
        {
            warnings.Add($"There are {perGuide:G6} photon frames for each of the {guides} guides, "
                + "so each group is taken as centred on its guide. "
                + $"If a group follows its guide, set first_photon_time to {first:G6}; if it comes before, to {first - 1:G6}.");
            first -= 0.5;
        }

        return Evenly(guides, perGuide, first);
    }

    private double InferFramesPerGuide(int guides)
    {
        bool between = frames % (guides - 1) == 0, each = frames % guides == 0;
        if (between != each)
        {
            return frames / (between ? guides - 1 : guides);
        }

        if (settings.Preset?.FramesPerGuide is { } usual && frames > (guides - 2) * usual && frames < (guides + 1) * usual)
        {
            return usual;
        }

        throw Refusal.Of(CaptureKeys.FramesPerGuide, $"{frames} photon frames and {guides} guides make "
            + $"{(double)frames / (guides - 1):G6} frames between two guides, or {(double)frames / guides:G6} for each guide. "
            + "Give frames_per_guide, which may be fractional, or photon_times and guide_times.");
    }

    private Timeline Evenly(int guides, double perGuide, double first) => new()
    {
        FrameCount = frames,
        GuideCount = ((guides - 1) / settings.GuideStep) + 1,
        FramesPerPeriod = perGuide * settings.GuideStep,
        FirstFrameTime = first / settings.GuideStep,
        FramesPerGuideKey = perGuide,
        FirstPhotonTimeKey = first,
    };

    private Timeline Stamped(int guides)
    {
        if (settings.PhotonTimes is null || settings.GuideTimes is null)
        {
            string missing = settings.PhotonTimes is null ? CaptureKeys.PhotonTimes : CaptureKeys.GuideTimes;
            throw Refusal.Of(missing, "this key is missing. Give both photon_times and guide_times, on one clock, or neither.");
        }

        (double[] frameTimes, double[] guideTimes) = TimeFile.OnOneClock(
            new TimeFile(settings.PhotonTimes, frames, "photon frames", Stopped.Photons),
            new TimeFile(settings.GuideTimes, guides, "guides", Stopped.Guides));
        return FromTimes(frameTimes, guideTimes);
    }

    private Timeline FromTimes(double[] frameTimes, double[] allGuideTimes)
    {
        double zero = allGuideTimes[0];
        double[] guideTimes = [.. allGuideTimes.Where((_, index) => index % settings.GuideStep == 0).Select(time => time - zero)];
        double period = guideTimes.Length > 1 ? MedianStep(guideTimes) : MedianStep(allGuideTimes) * settings.GuideStep;
        int busiest = 1;
        for (int frame = 0, oldest = 0; frame < frameTimes.Length; frame++)
        {
            frameTimes[frame] -= zero;
            while (oldest < frame && frameTimes[frame] - frameTimes[oldest] >= period)
            {
                oldest++;
            }

            busiest = Math.Max(busiest, frame - oldest + 1);
        }

        // Frames that come in bursts lie closer together than their number in a period says.
        double perPeriod = frames > 1 ? Math.Min(busiest, period / MedianStep(frameTimes)) : 1;
        return new Timeline
        {
            FrameCount = frames,
            GuideCount = guideTimes.Length,
            Period = period,
            FramesPerPeriod = perPeriod,
            FrameTimes = frameTimes,
            GuideTimes = guideTimes,
        };
    }

    private void CheckCoverage(Timeline timeline)
    {
        int guides = timeline.GuideCount, bare = 0;
        for (int guide = 0; guide < guides; guide++)
        {
            (long first, long end) = timeline.FramesAround(guide);
            bare += first == end ? 1 : 0;
        }

        (string key, string unit, string suspects) = timeline.FrameTimes is not null
            ? (CaptureKeys.PhotonTimes, "seconds", "that photon_times and guide_times share a clock and a unit")
            : (CaptureKeys.FirstPhotonTime, "guide periods", "frames_per_guide and first_photon_time");
        string Spans() => $"The photon frames run from {timeline.FrameTime(0):G5} to {timeline.FrameTime(frames - 1):G5} {unit} "
            + $"after the first guide, and the last guide is at {timeline.GuideTime(guides - 1):G5}. Check {suspects}.";
        long unused = frames - (timeline.FramesAround(guides - 1).End - timeline.FramesAround(0).First);
        if (bare == guides)
        {
            throw Refusal.Of(key, $"no photon frame lies near a guide. {Spans()}");
        }

        if (bare > 0 || unused > Math.Max(1, timeline.FramesPerPeriod / 2))
        {
            warnings.Add((bare > 0 ? $"{bare} of the {guides} guides have no photon frame near them. " : "")
                + (unused > 0 ? $"{unused} of the {frames} photon frames lie over a period from any guide, and are not used. " : "")
                + Spans());
        }
    }
}

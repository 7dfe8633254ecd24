using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>Results that are known to join into one: same capture and settings, no gap and no overlap.</summary>
internal sealed class PartList
{
    private const int MostProblemsShown = 8;
    private const string IncompleteNote = "The merged result is itself only a part:";

    /// <summary>Takes the folders in any order. The error names every problem, so that one round of reruns mends them all.</summary>
    public PartList(IEnumerable<string> folders)
    {
        List<(string Folder, RunRecord Run)> parts = [];
        List<string> problems = [];
        foreach (string folder in folders)
        {
            try
            {
                using StoredResult part = StoredResult.Open(folder);
                parts.Add((folder, part.Run));
            }
            catch (InvalidInputException exception)
            {
                problems.Add(exception.Message);
            }
        }

        Parts = [.. parts.OrderBy(part => part.Run.Range.Start).ThenBy(part => part.Run.Range.End)];
        problems.AddRange(FindProblems());
        if (problems.Count > 0)
        {
            string more = problems.Count > MostProblemsShown ? $"\n... and {problems.Count - MostProblemsShown} more." : "";
            throw new InvalidInputException(string.Join('\n', problems.Take(MostProblemsShown)) + more);
        }
    }

    /// <summary>In the order of their guides.</summary>
    public (string Folder, RunRecord Run)[] Parts { get; }

    public MapRange Range => Parts[0].Run.Range with { End = Parts[^1].Run.Range.End };

    /// <summary>The record of the joined result. Its times are the sums of the parts'.</summary>
    public RunRecord Joined() => Parts[0].Run with
    {
        Range = Range,
        Seconds = Parts.Sum(part => part.Run.Seconds),
        Stages = Parts.SelectMany(part => part.Run.Stages)
            .AggregateBy(stage => stage.Key, 0.0, (sum, stage) => sum + stage.Value).ToDictionary(),
        Formats = [],
        Files = [],
        Maps = [],
    };

    /// <summary>Whether a result holds exactly these maps.</summary>
    public bool AreJoinedIn(RunRecord run) =>
        run.Range == Range && run.Mismatches(Parts[0].Run).Count == 0
        && run.Maps.Select(map => map.Checksum).SequenceEqual(Parts.SelectMany(part => part.Run.Maps).Select(map => map.Checksum));

    /// <summary>What the parts warned of, and what the joining adds.</summary>
    public IEnumerable<string> Warnings()
    {
        IEnumerable<string> ofParts = Parts.SelectMany(part => part.Run.Warnings).Distinct();
        List<string> warnings = [.. ofParts.Where(warning => !warning.StartsWith(IncompleteNote, StringComparison.Ordinal))];
        var rangesByMaker = Parts.GroupBy(part => part.Run.Maker, part => part.Run.Range);
        string[] makers = [.. rangesByMaker.Select(ranges => $"guides {string.Join(", ", ranges)} from {ranges.Key}")];
        if (makers.Length > 1)
        {
            warnings.Add(
                "The parts come from different hardware or releases, so depth may differ slightly from a single run's: "
                + $"{string.Join("; ", makers)}.");
        }

        MapRange[] ends = [Range with { Start = 0, End = Range.Start }, Range with { Start = Range.End, End = Range.Guides }];
        string[] absent = [.. ends.Where(end => end.IsValid).Select(end => $"--frames {end}")];
        if (absent.Length > 0)
        {
            warnings.Add($"{IncompleteNote} there is a gap at {string.Join(" and ", absent)}, which no part has.");
        }

        return warnings;
    }

    /// <summary>Copies every map, and checks it against the checksum that its run recorded.</summary>
    public void CopyMaps(MapWriter writer, Action mapDone)
    {
        float[] depth = new float[Parts[0].Run.Width * Parts[0].Run.Height], confidence = new float[depth.Length];
        foreach ((string folder, RunRecord run) in Parts)
        {
            using var part = new StoredResult(folder, run);
            for (int map = 0; map < part.Count; map++)
            {
                part.ReadDepth(map, depth);
                part.ReadConfidence(map, confidence);
                if (Fingerprint.OfMap(depth, confidence) != run.Maps[map].Checksum || run.Maps[map].Index != run.Range.FirstMap + map)
                {
                    throw new InvalidInputException(
                        $"Map {map} of {folder} has been damaged or changed since it was made. Reconstruct that part again, with --force.");
                }

                writer.Append(run.Maps[map], depth, confidence);
                mapDone();
            }
        }
    }

    private IEnumerable<string> FindProblems()
    {
        // The part that reaches farthest so far.
        (string Folder, RunRecord Run) before = Parts.FirstOrDefault();
        foreach ((string folder, RunRecord run) in Parts.Skip(1))
        {
            if (Parts[0].Run.Mismatches(run) is { Count: > 0 } mismatches)
            {
                yield return $"Mismatch of settings between {Parts[0].Folder} and {folder}: {string.Join("; ", mismatches)}.";
            }

            int reached = before.Run.Range.End;
            if (run.Range.Start > reached)
            {
                yield return $"Gap between {before.Folder} and {folder}: no part has --frames {reached}:{run.Range.Start}.";
            }
            else if (run.Range.Start < reached)
            {
                int overlapEnd = Math.Min(reached, run.Range.End);
                yield return $"Overlap of {before.Folder} and {folder}: both have --frames {run.Range.Start}:{overlapEnd}.";
            }

            before = run.Range.End > reached ? (folder, run) : before;
        }
    }
}

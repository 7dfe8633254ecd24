using SpadFast.Engine;

namespace SpadFast.Formats.Results;

/// <summary>What a run can take over from its output folder.</summary>
internal enum Inheritance
{
    Nothing,

    /// <summary>The maps of a run that stopped.</summary>
    Unfinished,

    /// <summary>A whole result.</summary>
    Finished,
}

/// <summary>The rules of --resume: maps are reused only if this run would have made the same ones.</summary>
internal static class Resumption
{
    // A run that forgot --resume may discard this much work. More takes --force.
    private const double MostSecondsToDiscard = 60;

    public static Inheritance Of(ResultFolder folder, RunRecord plan, bool resume, bool force)
    {
        RunRecord? unfinished = folder.Unfinished();
        if (!resume)
        {
            List<JournalLine> lines = unfinished is null || force ? [] : JournalLine.ReadAll(folder.JournalPath);
            return lines is [.., { Seconds: > MostSecondsToDiscard }]
                ? throw new InvalidInputException(
                    $"{folder.Root} holds {lines.Count} maps of a run that did not finish. "
                    + "Add --resume to go on with it, or --force to start again.")
                : Inheritance.Nothing;
        }

        RunRecord? finished = folder.Earlier();
        if (finished is not null && Differences(finished, plan).Count == 0 && (!force || IsReadable(folder.Root)))
        {
            return Inheritance.Finished;
        }

        if (unfinished is not null && Differences(unfinished, plan).Count == 0)
        {
            return Inheritance.Unfinished;
        }

        return !force && (unfinished ?? finished) is { } other
            ? throw new InvalidInputException(
                $"Cannot resume in {folder.Root}, whose run differs from this one: {string.Join("; ", Differences(other, plan))}. "
                + "Add --force to start again.")
            : Inheritance.Nothing;
    }

    private static List<string> Differences(RunRecord earlier, RunRecord plan)
    {
        List<string> found = earlier.Mismatches(plan);
        if ((earlier.Range.Start, earlier.Range.End) != (plan.Range.Start, plan.Range.End))
        {
            found.Add($"frames: {earlier.Range} against {plan.Range}");
        }

        if (found.Count == 0 && earlier.DataState != plan.DataState)
        {
            found.Add("the capture's files have been modified since");
        }

        return found;
    }

    private static bool IsReadable(string folder)
    {
        try
        {
            StoredResult.Open(folder).Dispose();
            return true;
        }
        catch (InvalidInputException)
        {
            return false;
        }
    }
}

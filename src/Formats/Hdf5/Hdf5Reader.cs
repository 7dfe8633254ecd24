using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Hdf5;

/// <summary>Lists the datasets of an HDF5 file by their paths.</summary>
internal sealed class Hdf5Reader(FileContents file, Hdf5File first)
{
    /// <summary>Unwritten chunks take no room, so a small file can promise any amount. No recording is this many times its files.</summary>
    private const long MostRatio = 4 * Limits.DeflateRatio, MostRatioIfWritten = 1 << 16;

    private readonly List<(Hdf5File File, long Address)> ancestors = [];
    private readonly HashSet<(Hdf5File File, long Address)> listed = [];
    private int groups;

    public static void List(FileContents file)
    {
        Hdf5File first = new Hdf5Files(file).First;
        new Hdf5Reader(file, first).ListGroup(first.Root, "");
    }

    /// <summary>A dataset's numbers, or what else it holds.</summary>
    public static Variable Describe(FileContents file, Dataset dataset, string name, bool columnMajor)
    {
        long[] AsSeen(long[] shape) => columnMajor ? Shapes.Reversed(shape) : shape;
        var described = new Variable(name, AsSeen(dataset.Shape), dataset.Type.Kind);
        if (dataset.Type.Element is null)
        {
            return described;
        }

        Storage storage;
        try
        {
            storage = dataset.OpenStorage();
        }
        catch (UnreadFeatureException reason)
        {
            return described with { Problem = reason.Message, IsSecondChoice = dataset.LiesElsewhere };
        }

        bool Exceeds(long[] shape, long ratio) =>
            Shapes.Length(shape) * dataset.Type.Size > Math.Max(Limits.BlockBytes / 4, ratio * dataset.File.Related.TotalBytes);
        long[] stated = storage.Shape, held = [.. stated];
        int growing = Math.Max(0, Array.IndexOf(dataset.MaxShape, Fields.Undefined));
        if ((dataset.File.IsCutShort || Exceeds(stated, MostRatio)) && stated.Length > 0 && Shapes.Length(stated) > 0)
        {
            held[growing] = WrittenSteps(storage, growing);
            if (held[growing] == 0 || Exceeds(held, MostRatioIfWritten))
            {
                return dataset.File.IsCutShort ? described with { IsCutShort = true, Problem = Refusal.CutShortProblem }
                    : new Variable(name, AsSeen(stated), "unwritten");
            }
        }

        Variable variable = Variable.Of(name, new Hdf5Array(file.NameOf(name), storage, held, columnMajor)) with
        {
            Note = storage.Note is { } note ? $"{file.NameOf(name)}: {note}" : null,
            IsSecondChoice = dataset.LiesElsewhere,
        };
        return held.SequenceEqual(stated)
            ? variable
            : variable.StoppedEarly(file.NameOf(name), AsSeen(stated), held[growing], stated[growing]);
    }

    /// <summary>How many steps along an axis were stored, given that they were stored in order.</summary>
    private static long WrittenSteps(Storage storage, int axis)
    {
        long[] start = new long[storage.Shape.Length], count = [.. storage.Shape];
        (long written, long most, count[axis]) = (0, count[axis], 1);
        for (start[axis] = most - 1; written < most; start[axis] = (written + most) / 2)
        {
            (written, most) = storage.IsWritten(start, count) ? (start[axis] + 1, most) : (written, start[axis]);
        }

        return written;
    }

    private void ListGroup(Hdf5Object group, string prefix)
    {
        if (ancestors.Count > Limits.Nesting)
        {
            throw Refusal.TooLarge(file.Path, "levels of groups", Limits.Nesting);
        }

        ancestors.Add((group.File, group.Address));
        foreach (Link link in group.Links())
        {
            string name = prefix + link.Name;
            Hdf5Object? member = group.Follow(link);
            if (member is null)
            {
                file.Add(new Variable(name, [0], "broken link") { Problem = WhyBroken(group, link) });
            }
            else if (member.IsDataset)
            {
                // One dataset under two names, as NeXus has it, is no reason to ask which is meant.
                Variable variable = Describe(file, new Dataset(member), name, columnMajor: false);
                bool again = !listed.Add((member.File, member.Address));
                file.Add(variable with { IsSecondChoice = variable.IsSecondChoice || again || member.File != first });
            }
            else if (++groups > Limits.Variables)
            {
                throw Refusal.TooLarge(file.Path, "groups", Limits.Variables);
            }
            else if (member.IsGroup && !ancestors.Contains((member.File, member.Address)))
            {
                ListGroup(member, $"{name}/");
            }
        }

        ancestors.RemoveAt(ancestors.Count - 1);
    }

    private static string WhyBroken(Hdf5Object group, Link link) => link switch
    {
        { Path: null } => "this is a link of a program's own kind, which is not read. Name the dataset itself.",
        { FileName: null } => $"this is a link to {Refusal.Quote(link.Path)}, where there is nothing.",
        _ when group.File.Related.Open(group.File, link.FileName) is null => UnreadFeatureException.Missing(link.FileName).Message,
        _ => $"this is a link to {Refusal.Quote(link.Path)} in {Refusal.Quote(link.FileName)}, where there is nothing.",
    };
}

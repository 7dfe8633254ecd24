using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Captures;

/// <summary>The frames of one photon file, or of a folder's files one after another, as [row, column] or [row, column, bin].</summary>
internal sealed class FrameSeries<T>
    where T : unmanaged
{
    private readonly PhotonFiles files;
    private readonly string axes;

    // Null where each file is one frame.
    private readonly PartStarts? starts;
    private ArrayFrames<T>? frames;
    private int framesFile = -1;
    private Variable? framesVariable;

    /// <param name="files">The files.</param>
    /// <param name="axes">A letter for each axis of one file's array.</param>
    public FrameSeries(PhotonFiles files, string axes)
    {
        (this.files, this.axes) = (files, axes);
        Count = files.Count;
        if (axes.Contains('f'))
        {
            starts = new PartStarts(files.Count, file => Open(file).Count);
            Count = starts.Total;
            files.Series.CheckTotal(Count, frames!.FrameLength);
        }
    }

    public long Count { get; }

    /// <summary>What the open file says that values which were never written read as.</summary>
    public double? FillValue => files.Current.Numbers!.FillValue;

    public void Read(long frame, Span<T> values)
    {
        (ArrayFrames<T> part, long inPart) = Find(frame);
        part.Read(inPart, values);
    }

    /// <summary>False if any part of the frame was never stored.</summary>
    public bool IsWritten(long frame)
    {
        (ArrayFrames<T> part, long inPart) = Find(frame);
        return files.Current.Numbers is FlatArray || part.IsWritten(inPart);
    }

    private static long Size(string axes, Variable variable, char letter) => AxisLetters.Size(axes, variable.Shape, letter);

    private (ArrayFrames<T> Part, long Frame) Find(long frame)
    {
        (int file, long place) = starts?.Find(frame) ?? ((int)frame, 0);
        return (Open(file), place);
    }

    private ArrayFrames<T> Open(int file)
    {
        Variable variable = files.Open(file), first = files.First;
        if (file != framesFile || !ReferenceEquals(variable, framesVariable))
        {
            // A last part of one frame has lost its f axis.
            string own = variable.Shape.Length == axes.Length - 1 ? axes.Replace("f", "") : axes;
            bool alike = variable.Shape.Length == own.Length && variable.Numbers?.Length > 0
                && (variable.Kind == first.Kind || axes.Contains('b'))
                && own.All(letter => letter == 'f' || Size(own, variable, letter) == Size(axes, first, letter))
                && own.Index().All(axis => axis.Item != AxisLetters.Unnamed || variable.Shape[axis.Index] == 1);
            frames = new ArrayFrames<T>(alike ? variable.Numbers! : throw files.UnlikeFirst(), own, "yxb");
            (framesFile, framesVariable) = (file, variable);
        }

        return frames!;
    }
}

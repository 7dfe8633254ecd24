using SpadFast.Formats.Arrays;
using SpadFast.Formats.Files;

namespace SpadFast.Formats;

/// <summary>One array of numbers from a file of any format, for commands that need no more than that.</summary>
internal sealed class ArrayFile : IDisposable
{
    private readonly DataFile file;
    private readonly NumericArray numbers;
    private ArrayFrames<float>? slices;

    private ArrayFile(DataFile file, NumericArray numbers) => (this.file, this.numbers) = (file, numbers);

    /// <summary>As its author sees it.</summary>
    public long[] Shape => numbers.Shape;

    public ElementType Type => numbers.Type;

    /// <summary>Opens "file" or "file:variable".</summary>
    public static ArrayFile Open(string location)
    {
        var found = Location.Find(location, Environment.CurrentDirectory);
        DataFile file = DataFile.Open(found.RequireFile());
        try
        {
            return new ArrayFile(file, file.NumbersOf(file.Find(found.Variable)));
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Every value, with the last axis fastest.</summary>
    public float[] ReadAll() => numbers.ReadAll<float>();

    /// <summary>The values at one index of the first axis, with the last axis fastest.</summary>
    public void ReadSlice(long index, Span<float> values)
    {
        string others = string.Concat(Enumerable.Range(1, Shape.Length - 1).Select(axis => (char)('A' + axis)));
        slices ??= new ArrayFrames<float>(numbers, "f" + others, others);
        slices.Read(index, values);
    }

    public void Dispose() => file.Dispose();
}

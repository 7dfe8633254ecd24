namespace SpadFast.Formats.Hdf5;

/// <summary>Where the elements of a dataset lie. A box is a start and a count for each axis, slowest first.</summary>
internal abstract class Storage
{
    private readonly byte[] fill;

    protected Storage(Dataset dataset)
    {
        Dataset = dataset;
        byte[]? stored = dataset.ReadFill();
        FillValue = stored is null ? null : dataset.Type.ToNumber(stored);
        fill = stored ?? new byte[dataset.Type.Size];
        dataset.Type.Normalise(fill);
    }

    public Dataset Dataset { get; }

    public virtual long[] Shape => Dataset.Shape;

    /// <summary>The boxes that are decoded as one, if there are any.</summary>
    public virtual long[]? Chunk => null;

    public double? FillValue { get; }

    /// <summary>What a user should be told about it.</summary>
    public virtual string? Note => null;

    protected int ElementBytes => fill.Length;

    /// <summary>Fills the bytes with a box of little-endian elements.</summary>
    public abstract void Read(long[] start, long[] count, Span<byte> bytes);

    /// <summary>Whether every element of a box was stored, and lies inside its file.</summary>
    public abstract bool IsWritten(long[] start, long[] count);

    /// <summary>Sets every element to the fill value.</summary>
    protected void Fill(Span<byte> bytes)
    {
        fill.AsSpan(0, Math.Min(fill.Length, bytes.Length)).CopyTo(bytes);
        for (int done = fill.Length; done < bytes.Length; done += Math.Min(done, bytes.Length - done))
        {
            bytes[..Math.Min(done, bytes.Length - done)].CopyTo(bytes[done..]);
        }
    }
}

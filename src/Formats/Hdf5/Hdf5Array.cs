using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Hdf5;

/// <summary>A dataset of numbers. MATLAB stores its arrays with the axes reversed, which is what column-major means here.</summary>
internal sealed class Hdf5Array(string name, Storage storage, long[] storedShape, bool columnMajor)
    : NumericArray(name, columnMajor ? Shapes.Reversed(storedShape) : storedShape, storage.Dataset.Type.Element!.Value, columnMajor)
{
    public override double? FillValue => storage.FillValue;

    protected override long[]? StoredChunk => storage.Chunk;

    protected override void ReadStored(long[] start, long[] count, Span<byte> bytes) => storage.Read(start, count, bytes);

    protected override bool IsStoredWritten(long[] start, long[] count) => storage.IsWritten(start, count);
}

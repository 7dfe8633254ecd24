using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Hdf5;

/// <summary>Elements that follow one another.</summary>
/// <param name="dataset">Their owner.</param>
/// <param name="elements">Null if nothing was ever written. It may end early.</param>
internal sealed class FlatStorage(Dataset dataset, ByteSource? elements) : Storage(dataset)
{
    private readonly long[] strides = Shapes.RowMajorStrides(dataset.Shape);

    public override void Read(long[] start, long[] count, Span<byte> bytes)
    {
        if (elements is null)
        {
            Fill(bytes);
            return;
        }

        FlatArray.ReadBox(elements, 0, Shape, strides, ElementBytes, start, count, bytes);
        Dataset.Type.Normalise(bytes);
    }

    public override bool IsWritten(long[] start, long[] count)
    {
        long last = Enumerable.Range(0, start.Length).Sum(axis => (start[axis] + count[axis] - 1) * strides[axis]);
        return elements is not null && (last + 1) * ElementBytes <= elements.Length;
    }
}

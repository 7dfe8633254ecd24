using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Hdf5;

/// <summary>The elements of a dataset that lie in stretches of plain files, as when HDF5 describes a raw dump.</summary>
internal sealed class ExternalBytes(string name, List<SlicedBytes> parts) : ByteSource(name, parts.Sum(part => part.Length))
{
    public static ExternalBytes Open(Dataset dataset, Fields list)
    {
        Hdf5File file = dataset.File;
        int count = list.Skip(6).UInt16();
        Fields names = Heaps.Local(file, list.Address());
        List<SlicedBytes> parts = [];
        long needed = Shapes.Length(dataset.Shape) * dataset.Type.Size;
        for (int index = 0; index < count && needed > 0; index++)
        {
            (string name, long offset) = (names.Ahead(list.Length()).Text(), list.Length());
            long size = list.NumberOrUndefined(file.LengthBytes) is long stated and >= 0 ? Math.Min(stated, needed) : needed;
            ByteSource bytes = file.Related.OpenBytes(file, name) ?? throw UnreadFeatureException.Missing(name);
            parts.Add(size <= bytes.Length - offset
                ? new SlicedBytes(bytes, offset, size)
                : throw new UnreadFeatureException($"the data lies in {Refusal.Quote(name)}, which is cut short. Copy it again."));
            needed -= size;
        }

        return needed == 0 ? new ExternalBytes(file.Path, parts) : throw file.Damaged("a dataset's size does not match its shape");
    }

    protected override void ReadInside(long offset, Span<byte> bytes)
    {
        foreach (SlicedBytes part in parts)
        {
            int count = (int)Math.Clamp(part.Length - offset, 0, bytes.Length);
            part.Read(Math.Min(offset, part.Length), bytes[..count]);
            bytes = bytes[count..];
            offset = Math.Max(0, offset - part.Length);
        }
    }
}

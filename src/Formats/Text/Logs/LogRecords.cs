using System.Runtime.InteropServices;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Text;

/// <summary>
/// The records of a log as an array, each parsed when it is read. Only some records' places are kept, ever fewer as the log grows,
/// so that its length costs no memory.
/// </summary>
internal abstract class LogRecords
{
    private const int MostPlaces = 4096;

    private readonly List<TextPlace> places = [];
    private long recordsPerPlace = 1, next = long.MaxValue;

    protected long Count { get; private set; }

    /// <summary>Where the next record is looked for.</summary>
    protected abstract TextPlace Place { get; set; }

    /// <summary>Parses the next record. An empty span passes over it.</summary>
    protected abstract void ReadRecord(Span<double> values);

    /// <summary>Counts a record that the first pass found by reading on from a place.</summary>
    protected void AddRecord(TextPlace place)
    {
        if (places.Count == MostPlaces)
        {
            for (int index = 0; index < MostPlaces / 2; index++)
            {
                places[index] = places[2 * index];
            }

            places.RemoveRange(MostPlaces / 2, MostPlaces / 2);
            recordsPerPlace *= 2;
        }

        if (Count++ == places.Count * recordsPerPlace)
        {
            places.Add(place);
        }
    }

    /// <summary>Lists the records in the file, as [record, ...].</summary>
    protected void AddTo(FileContents file, string name, long[] recordShape)
    {
        long values = Shapes.CheckedLength(recordShape, file.Path), most = Limits.BlockBytes / sizeof(double);
        int recordBytes = values <= most ? (int)values * sizeof(double) : throw Refusal.TooLarge(file.Path, "values in one record", most);
        DecodedBytes records = file.Own(new DecodedBytes(file.Path, recordBytes, Count, Decode));
        file.Add(Variable.Of(name, new FlatArray(file.NameOf(name), records, 0, [Count, .. recordShape], ElementType.Float64)));
    }

    private void Decode(long record, Span<byte> bytes)
    {
        (long at, long kept) = (next, record - (record % recordsPerPlace));
        if (at > record || at < kept)
        {
            (Place, at) = (places[(int)(record / recordsPerPlace)], kept);
        }

        // After a refusal the place is unknown.
        next = long.MaxValue;
        for (; at < record; at++)
        {
            ReadRecord([]);
        }

        ReadRecord(MemoryMarshal.Cast<byte, double>(bytes));
        next = record + 1;
    }
}

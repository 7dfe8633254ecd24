using System.Runtime.InteropServices;

namespace SpadFast.Formats.Arrays;

/// <summary>A matrix that stores only the entries that are not zero, column after column. A box reads only its own columns.</summary>
/// <param name="name">The file and variable, for messages.</param>
/// <param name="shape">Rows and columns.</param>
/// <param name="entries">How many entries the lists hold.</param>
/// <param name="firstEntryOf">Where a column's entries begin. They end where the next column's begin.</param>
/// <param name="rowOf">An entry's row, from 0.</param>
/// <param name="valueOf">An entry's value. Entries at one place add up.</param>
internal sealed class SparseArray(
    string name, long[] shape, long entries, Func<long, double> firstEntryOf, Func<long, double> rowOf, Func<long, double> valueOf)
    : NumericArray(name, shape, ElementType.Float64, columnMajor: true)
{
    private const int BlockValues = 1 << 13;

    // The latest look-up. Asking the list again would be a step back, which makes compressed data start over.
    private (long Column, double FirstEntry) latest = (-1, 0);

    /// <summary>A matrix from its three lists in a file.</summary>
    public static SparseArray Of(string name, long[] shape, NumericArray firstEntries, NumericArray rows, NumericArray values)
    {
        bool lists = firstEntries.Shape.Length == 1 && rows.Shape.Length == 1 && values.Shape.Length == 1;
        return lists && shape is [_, long columns] && firstEntries.Length > columns
            ? new SparseArray(name, shape, Math.Min(rows.Length, values.Length), Lookup(firstEntries), Lookup(rows), Lookup(values))
            : throw Refusal.Damaged(name, "the lists of a sparse matrix do not match its shape");
    }

    protected override void ReadStored(long[] start, long[] count, Span<byte> bytes)
    {
        bytes.Clear();
        Span<double> box = MemoryMarshal.Cast<byte, double>(bytes);
        (long firstRow, int rows) = (start[1], (int)count[1]);
        for (int column = 0; column < count[0]; column++)
        {
            double first = FirstEntry(start[0] + column), end = FirstEntry(start[0] + column + 1);
            if (!(first >= 0 && first <= end && end <= entries))
            {
                throw Refusal.Damaged(Name, "a column of a sparse matrix lies outside its entries");
            }

            for (long entry = (long)first; entry < end; entry++)
            {
                double row = rowOf(entry);
                if (!(row >= 0 && row < Shape[0]))
                {
                    throw Refusal.Damaged(Name, "an entry of a sparse matrix lies outside its rows");
                }

                if (row >= firstRow && row < firstRow + rows)
                {
                    box[(column * rows) + (int)(row - firstRow)] += valueOf(entry);
                }
            }
        }
    }

    /// <summary>Single values of a list, which is read a block at a time.</summary>
    private static Func<long, double> Lookup(NumericArray list)
    {
        double[]? block = null;
        long blockStart = -1;
        return index =>
        {
            long first = index - (index % BlockValues);
            block ??= new double[Math.Min(BlockValues, list.Length)];
            if (first != blockStart)
            {
                blockStart = -1;
                list.Read<double>([first], [Math.Min(BlockValues, list.Length - first)], [1], block);
                blockStart = first;
            }

            return block[index - first];
        };
    }

    private double FirstEntry(long column) => (latest = column == latest.Column ? latest : (column, firstEntryOf(column))).FirstEntry;
}

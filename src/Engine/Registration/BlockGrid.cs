using System.Numerics;

namespace SpadFast.Engine.Registration;

/// <summary>The array, divided into square cells of one or more pixels. Pixels left over at the far edges are not used.</summary>
internal readonly record struct BlockGrid(int ArrayRows, int ArrayColumns, int CellPixels)
{
    public int Rows => ArrayRows / CellPixels;

    public int Columns => ArrayColumns / CellPixels;

    public int Count => Rows * Columns;

    /// <summary>(columns, rows) of the array itself.</summary>
    public Vector2 ArraySize => new(ArrayColumns, ArrayRows);

    /// <summary>(column, row) of a cell's centre, in array pixels from the array's centre.</summary>
    public Vector2 Centre(float row, float column) => (new Vector2(column + 0.5f, row + 0.5f) * CellPixels) - (ArraySize / 2);

    /// <summary>A cell's pixels, as indices into the array's [row, column].</summary>
    public IEnumerable<int> Pixels(int cell)
    {
        int side = CellPixels, stride = ArrayColumns, first = ((cell / Columns * stride) + (cell % Columns)) * side;
        return Enumerable.Range(0, side * side).Select(index => first + (index / side * stride) + (index % side));
    }

    /// <summary>The cells that share a side with one, which is an index into [row, column].</summary>
    public IEnumerable<int> Neighbours(int cell)
    {
        int column = cell % Columns, count = Count;
        int[] around = [column > 0 ? cell - 1 : -1, column < Columns - 1 ? cell + 1 : -1, cell - Columns, cell + Columns];
        return around.Where(other => other >= 0 && other < count);
    }
}

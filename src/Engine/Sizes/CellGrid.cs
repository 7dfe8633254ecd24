namespace SpadFast.Engine.Sizes;

/// <summary>Cells that tile the array: each pixel is cut into <paramref name="CellsPerPixel"/> squared, a power of two.</summary>
internal readonly record struct CellGrid(int Rows, int Columns, int CellsPerPixel)
{
    public int Width => Columns * CellsPerPixel;

    public int Height => Rows * CellsPerPixel;

    public int Cells => Width * Height;

    public int Pixels => Rows * Columns;
}

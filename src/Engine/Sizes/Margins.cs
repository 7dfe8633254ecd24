namespace SpadFast.Engine.Sizes;

/// <summary>How far the cells reach beyond the array's outline at each side, in array pixels. Only parallax calls for any.</summary>
internal readonly record struct Margins(int Left, int Top, int Right, int Bottom)
{
    /// <summary>A cell for each pixel of the array and of the margins.</summary>
    public CellGrid Around(SensorDescription sensor) => new(Top + sensor.Rows + Bottom, Left + sensor.Columns + Right, 1);
}

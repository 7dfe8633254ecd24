using System.Numerics;
using System.Runtime.CompilerServices;
using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Registration;

/// <summary>
/// An array beside the camera sees each range at another place in the picture. Registration places it for one plane, square to the camera
/// in the middle of the scene, since there the two sensors roughly agree as they are. Returns from other ranges are then moved to where
/// the camera sees them. With no offset, nothing here changes anything.
/// </summary>
internal sealed class Parallax
{
    private readonly PinholeFrame frame;
    private readonly ReturnStack stack;
    private readonly Vector3 offset;
    private readonly float planeMetres;

    /// <summary>
    /// [lane][cell, bin]: the fraction of the cell's view that lies at that range. A cell with no return sees the last bin.
    /// </summary>
    private readonly float[][] cover = [];

    public Parallax(SensorDescription sensor, PinholeFrame frame, ReturnStack stack)
    {
        (double x, double y, double z) = sensor.ArrayOffsetMetres;
        (this.frame, this.stack, offset) = (frame, stack, new Vector3((float)x, (float)y, (float)z));
        if (Matters)
        {
            planeMetres = Range(stack.PeakBins.Middle);
            cover = [.. stack.Returns.Select(Cover)];
        }
    }

    public bool Matters => offset != Vector3.Zero;

    private Vector2 Sideways => new(offset.X, offset.Y);

    /// <summary>From where a part of the array sees things far away to where it sees the plane.</summary>
    public Vector2 OnPlane(Vector2 far) =>
        Matters ? frame.FromRay(((frame.ToRay(far) * (planeMetres - offset.Z)) + Sideways) / planeMetres) : far;

    /// <summary>The inverse of <see cref="OnPlane"/>.</summary>
    public Vector2 FarAway(Vector2 onPlane) =>
        Matters ? frame.FromRay(((frame.ToRay(onPlane) * planeMetres) - Sideways) / (planeMetres - offset.Z)) : onPlane;

    /// <summary>The returns as the camera would see them, if the array's corners on the plane are these.</summary>
    /// <remarks>
    /// On one side of a near object the array sees things that are hidden from the camera, and on the other it has a shadow. Both would
    /// look like edges beside the true one. So near returns hide far ones, and a shadow takes the returns of the background beside it.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReturnStack Undo(Quad onPlane)
    {
        if (!Matters)
        {
            return stack;
        }

        BlockGrid grid = stack.Grid;
        Vector2 size = grid.ArraySize / grid.CellPixels;
        Projection toPicture = onPlane.Outline.From(size.X, size.Y), toCells = onPlane.Outline.To(size.X, size.Y);
        ReturnStack moved = stack with { Returns = [.. stack.Returns.Select(lane => new float[lane.Length])] };
        float[] unseen = new float[stack.Lanes];
        var sources = new Vector2[stack.Axis.Bins];

        // Near things move along the offset, so the background of a shadow comes before it in that direction.
        Vector2 centre = (onPlane.Origin + onPlane.Opposite) / 2;
        Vector2 along = Apply(toCells, centre + (Sideways * frame.Focal / planeMetres)) - Apply(toCells, centre);
        (int across, int down) = Math.Abs(along.X) >= Math.Abs(along.Y) ? (along.X < 0 ? -1 : 1, 0) : (0, along.Y < 0 ? -1 : 1);
        for (int turn = 0; turn < grid.Count; turn++)
        {
            int cell = across + down < 0 ? grid.Count - 1 - turn : turn, row = cell / grid.Columns, column = cell % grid.Columns;
            FindSources(Apply(toPicture, new Vector2(column + 0.5f, row + 0.5f)), toCells, sources);
            Gather(sources, moved, cell, unseen);
            for (int lane = 0; lane < stack.Lanes && (uint)(column - across) < grid.Columns && (uint)(row - down) < grid.Rows; lane++)
            {
                Histograms.Add(moved.Histogram(lane, cell - across - (down * grid.Columns)), unseen[lane], moved.Histogram(lane, cell));
            }
        }

        return moved;
    }

    private static Vector2 Apply(in Projection projection, Vector2 point)
    {
        (float x, float y) = projection.Apply(point.X, point.Y);
        return new Vector2(x, y);
    }

    /// <summary>Anything nearer than a few times the offset is not seen by both sensors.</summary>
    private float Range(int bin) => Math.Max((float)stack.Axis.Metres(bin), 3 * offset.Length());

    /// <summary>Of one lane. A surface returns photons by its area over the square of its range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] Cover(float[] returns)
    {
        float[] fractions = new float[returns.Length], squares = [.. Enumerable.Range(0, stack.Axis.Bins).Select(Range).Select(r => r * r)];
        for (int first = 0; first < returns.Length; first += squares.Length)
        {
            Span<float> own = fractions.AsSpan(first, squares.Length);
            float sum = 0;
            for (int bin = 0; bin < own.Length; bin++)
            {
                sum += own[bin] = returns[first + bin] * squares[bin];
            }

            Histograms.Scale(own, sum > 0 ? 1 / sum : 0);
            own[^1] += sum > 0 ? 0 : 1;
        }

        return fractions;
    }

    /// <summary>
    /// For each bin, the (column, row) that sees the point at that range which the camera sees at a place in its picture.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindSources(Vector2 place, in Projection toCells, Span<Vector2> sources)
    {
        var ray = Vector3.Normalize(new Vector3(frame.ToRay(place), 1));
        var last = new Vector2(stack.Grid.Columns - 1, stack.Grid.Rows - 1);
        float along = Vector3.Dot(ray, offset);
        for (int bin = 0; bin < sources.Length; bin++)
        {
            float range = Range(bin);
            Vector3 fromArray = ((along + MathF.Sqrt((range * range) + (along * along) - offset.LengthSquared())) * ray) - offset;
            Vector2 seen = OnPlane(frame.FromRay(new Vector2(fromArray.X, fromArray.Y) / Math.Max(fromArray.Z, 1e-3f * range)));
            Vector2 source = Apply(toCells, seen) - new Vector2(0.5f);
            sources[bin] = float.IsFinite(source.X + source.Y) ? Vector2.Clamp(source, Vector2.Zero, last) : Vector2.Zero;
        }
    }

    /// <summary>Reads each bin between the cells, from near to far, until a lane's view is full. What is left of that is unseen.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(ReadOnlySpan<Vector2> sources, ReturnStack target, int cell, Span<float> unseen)
    {
        (int rows, int columns, int bins) = (stack.Grid.Rows, stack.Grid.Columns, sources.Length);
        unseen.Fill(1);
        for (int bin = 0; bin < bins; bin++)
        {
            int left = (int)sources[bin].X, top = (int)sources[bin].Y, at = (((top * columns) + left) * bins) + bin;
            int right = left < columns - 1 ? bins : 0, below = top < rows - 1 ? columns * bins : 0;
            float x = sources[bin].X - left, y = sources[bin].Y - top;
            float Read(float[] values) =>
                float.Lerp(float.Lerp(values[at], values[at + right], x), float.Lerp(values[at + below], values[at + below + right], x), y);
            for (int lane = 0; lane < unseen.Length; lane++)
            {
                if (unseen[lane] > 0 && Read(cover[lane]) is > 0 and float offered)
                {
                    float visible = Math.Min(offered, unseen[lane]);
                    unseen[lane] -= visible;
                    target.Returns[lane][(cell * bins) + bin] = Read(stack.Returns[lane]) * visible / offered;
                }
            }
        }
    }
}

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// The planes of one pyramid level for one direction, each [Height, Stride]. A row ends with a spare cache line, which is
/// also what column -1 of the next row reads.
/// </summary>
internal unsafe struct FlowLevel
{
    /// <summary>The two images, and U and V of both directions.</summary>
    public const int OwnPlanes = 6;

    /// <summary>For each direction. Levels share them.</summary>
    public const int WorkPlanes = 9;

    public int Width, Height, Stride;
    public float* First, Second, U, V;

    /// <summary>The linearised data term. Between two solves, the gradients' planes hold the medians along the rows.</summary>
    public float* GradientX, GradientY, Constant, InverseNorm;

    /// <summary>The duals of U and of V.</summary>
    public float* Ux, Uy, Vx, Vy;

    /// <summary>Half the mean of the first image and the warped second.</summary>
    public float* HalfMean;

    /// <summary>A plane has a spare row before it, which row -1 reads.</summary>
    public readonly nint PlaneFloats => (nint)(Height + 2) * Stride;

    public static FlowLevel Of(int width, int height) => new() { Width = width, Height = height, Stride = LaneMath.Padded(width) + 16 };

    /// <summary>Direction 1 is the reverse of direction 0, and has the same two images the other way round.</summary>
    public void Place(float* own, float* work, int direction)
    {
        nint size = PlaneFloats;
        First = own + Stride + (direction * size);
        Second = own + Stride + ((1 - direction) * size);
        U = own + Stride + (2 * (1 + direction) * size);
        V = U + size;
        Ux = work + Stride;
        Uy = Ux + size;
        Vx = Uy + size;
        Vy = Vx + size;
        GradientX = Vy + size;
        GradientY = GradientX + size;
        Constant = GradientY + size;
        InverseNorm = Constant + size;
        HalfMean = InverseNorm + size;
    }
}

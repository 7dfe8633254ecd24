namespace SpadFast.Tests.Operations;

/// <summary>An image whose indices are clamped. Pixel centres are whole numbers.</summary>
internal readonly unsafe struct Plane(float* values, int width, int height)
{
    /// <summary>The plane that follows in memory, as dy follows dx in a motion field.</summary>
    public Plane Next => new(values + (width * height), width, height);

    public ref float this[int x, int y] => ref values[(Math.Clamp(y, 0, height - 1) * width) + Math.Clamp(x, 0, width - 1)];

    public float Nearest(double x, double y) => this[(int)Math.Floor(x + 0.5), (int)Math.Floor(y + 0.5)];

    public double Bilinear(double x, double y)
    {
        int left = (int)Math.Floor(x), top = (int)Math.Floor(y);
        double above = double.Lerp(this[left, top], this[left + 1, top], x - left);
        double below = double.Lerp(this[left, top + 1], this[left + 1, top + 1], x - left);
        return double.Lerp(above, below, y - top);
    }

    public bool Contains(double x, double y) => x > -0.5 && x < width - 0.5 && y > -0.5 && y < height - 0.5;
}

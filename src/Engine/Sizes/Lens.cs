namespace SpadFast.Engine.Sizes;

/// <summary>
/// OpenCV's lens model. A ray is (x / z, y / z) in the camera's frame. With s = x^2 + y^2 and f = 1 + K1 s + K2 s^2 + K3 s^3, the lens
/// bends it to (x f + 2 P1 x y + P2 (s + 2 x^2), y f + 2 P2 x y + P1 (s + 2 y^2)). That times the focal length, plus the centre, is its
/// pixel. Unlike in OpenCV, (0, 0) is the outer corner of the first pixel.
/// </summary>
/// <remarks>
/// A fitted polynomial turns back on itself somewhere, often just outside the picture, and would give two rays one pixel.
/// So f keeps its value beyond s = <see cref="MostSquare"/>, a little before the turn.
/// </remarks>
internal readonly record struct Lens(
    float FocalX, float FocalY, float CentreX, float CentreY, float K1, float K2, float P1, float P2, float K3, float MostSquare, int Steps)
{
    private const int MostSteps = 24, SamplesPerSide = 41;

    /// <summary>The polynomial is trusted until it spreads the rays only this much, against 1 on the axis.</summary>
    private const double LeastSlope = 0.1;

    /// <summary>83 degrees off the axis, which is far more than this model can describe.</summary>
    private const double WidestRay = 8;

    private const double ExactPixels = 1e-3, UsablePixels = 0.25;

    public bool Distorts => K1 != 0 || K2 != 0 || P1 != 0 || P2 != 0 || K3 != 0;

    /// <summary>
    /// Takes as many <see cref="Steps"/> as a picture of this size needs, and refuses a lens that cannot be undone in it.
    /// </summary>
    public static Lens Of(CameraLens camera, int width, int height)
    {
        var lens = new Lens(
            (float)camera.FocalX, (float)camera.FocalY, (float)(camera.CentreX + 0.5), (float)(camera.CentreY + 0.5),
            (float)camera.K1, (float)camera.K2, (float)camera.P1, (float)camera.P2, (float)camera.K3, TurningSquare(camera), Steps: 0);

        // A float holds a far pixel less exactly.
        double exactPixels = ExactPixels + (4e-7 * (width + height + Math.Abs(camera.CentreX) + Math.Abs(camera.CentreY)));
        while (lens.Distorts && lens.Steps < MostSteps && !(lens.WorstMissPixels(width, height) <= exactPixels))
        {
            lens = lens with { Steps = lens.Steps + 1 };
        }

        return !lens.Distorts || lens.WorstMissPixels(width, height) <= UsablePixels + exactPixels ? lens : throw new InvalidInputException(
            $"The camera's distortion folds a guide of {width} x {height} pixels over itself. Check that it is in OpenCV's order, "
            + "[k1, k2, p1, p2, k3], and that the camera's matrix is for a picture of this size.");
    }

    /// <summary>With steps enough for a pixel outside the picture.</summary>
    public Lens Patient() => this with { Steps = MostSteps };

    public (float X, float Y) ToPixel(float rayX, float rayY)
    {
        (float x, float y) = Bend(rayX, rayY);
        return ((x * FocalX) + CentreX, (y * FocalY) + CentreY);
    }

    /// <summary>The model has no inverse in closed form. This takes <see cref="Steps"/> of Newton's method from the bent ray.</summary>
    public (float X, float Y) ToRay(float pixelX, float pixelY)
    {
        float bentX = (pixelX - CentreX) / FocalX, bentY = (pixelY - CentreY) / FocalY, x = bentX, y = bentY;
        for (int step = 0; step < Steps; step++)
        {
            // The derivatives of Bend are the symmetric matrix [[alongX, mixed], [mixed, alongY]].
            float square = (x * x) + (y * y), factor = Factor(square);
            float growth = square < MostSquare ? (2 * K1) + (square * ((4 * K2) + (square * 6 * K3))) : 0;
            float alongX = factor + (growth * x * x) + (2 * P1 * y) + (6 * P2 * x);
            float alongY = factor + (growth * y * y) + (2 * P2 * x) + (6 * P1 * y);
            float mixed = (growth * x * y) + (2 * P1 * x) + (2 * P2 * y);
            (float foundX, float foundY) = Bend(x, y);
            float missX = foundX - bentX, missY = foundY - bentY, determinant = (alongX * alongY) - (mixed * mixed);
            x -= ((alongY * missX) - (mixed * missY)) / determinant;
            y -= ((alongX * missY) - (mixed * missX)) / determinant;
        }

        return (x, y);
    }

    /// <summary>The square of the radius at which the slope of r f first falls to <see cref="LeastSlope"/>.</summary>
    private static float TurningSquare(CameraLens camera)
    {
        double square = 1e-12;
        for (; square < WidestRay * WidestRay; square *= 1.01)
        {
            double slope = 1 + (square * ((3 * camera.K1) + (square * ((5 * camera.K2) + (square * 7 * camera.K3)))));
            if (slope <= LeastSlope)
            {
                break;
            }
        }

        return (float)(square / 1.01);
    }

    private float Factor(float square)
    {
        float held = Math.Min(square, MostSquare);
        return 1 + (held * (K1 + (held * (K2 + (held * K3)))));
    }

    private (float X, float Y) Bend(float x, float y)
    {
        // The formula above, with the terms that x and y have in common taken together.
        float square = (x * x) + (y * y), common = Factor(square) + (2 * ((P1 * y) + (P2 * x)));
        return ((x * common) + (P2 * square), (y * common) + (P1 * square));
    }

    private double WorstMissPixels(int width, int height)
    {
        double worst = 0;
        for (int sample = 0; sample < SamplesPerSide * SamplesPerSide; sample++)
        {
            (int row, int column) = Math.DivRem(sample, SamplesPerSide);
            float x = width * column / (SamplesPerSide - 1f), y = height * row / (SamplesPerSide - 1f);
            (float rayX, float rayY) = ToRay(x, y);
            (float foundX, float foundY) = ToPixel(rayX, rayY);
            worst = Math.Max(worst, double.Hypot(foundX - x, foundY - y));
        }

        return worst;
    }
}

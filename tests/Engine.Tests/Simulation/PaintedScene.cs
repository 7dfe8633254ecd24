using SpadFast.Engine.Simulation;

namespace SpadFast.Engine.Tests;

/// <summary>A scene given as a formula of x and y in guide pixels, and of time in guide periods.</summary>
internal sealed class PaintedScene(Func<float, float, double, Surface> paint) : IScene
{
    public bool IsInColour { get; init; }

    public static PaintedScene Wall(float depthMetres, float reflectivity = 0.5f) =>
        new((_, _, _) => new Surface(0.5f, reflectivity, depthMetres));

    public SceneView At(double periods) => (x, y) => paint(x, y, periods);
}

using System.Numerics;

namespace SpadFast.Engine.Simulation;

/// <summary>What lies at one point of the view.</summary>
/// <param name="Brightness">What the camera sees, 0 to 1.</param>
/// <param name="Reflectivity">The chance that a laser photon returns, 0 to 1.</param>
/// <param name="DepthMetres">NaN where there is no surface.</param>
/// <param name="Tint">Red, green and blue, each less the brightness.</param>
internal readonly record struct Surface(float Brightness, float Reflectivity, float DepthMetres, Vector3 Tint = default);

/// <summary>The scene at one instant. (0, 0) is the outer corner of the guide's first pixel; points outside the guide are valid.</summary>
internal delegate Surface SceneView(float xPixels, float yPixels);

/// <summary>A scene that changes with time.</summary>
internal interface IScene
{
    bool IsInColour => false;

    /// <summary>The view at a time in guide periods after guide 0. Only its reflectivity and depth need be right.</summary>
    SceneView At(double periods);

    /// <summary>The same view with its brightness and tint, which may cost more.</summary>
    SceneView PictureAt(double periods) => At(periods);
}

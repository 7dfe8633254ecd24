using System.Numerics;

namespace SpadFast.Engine.Simulation;

/// <summary>Bodies, one lamp, a laser, and a camera that looks along its own z axis.</summary>
internal sealed record World(Body[] Bodies, Motion Camera)
{
    public Vector3 Lamp { get; init; }

    /// <summary>In the camera's frame. A laser that stands beside the camera casts shadows, but range is still from the camera.</summary>
    public Vector3 Laser { get; init; }

    /// <summary>The light that reaches every surface, as a fraction of the whole.</summary>
    public float Ambient { get; init; } = 0.5f;

    public bool Shadows { get; init; }

    public Vector3 Sky { get; init; } = new(0.7f, 0.8f, 0.95f);
}

/// <summary>What a ray meets.</summary>
/// <param name="RangeMetres">NaN for the sky.</param>
/// <param name="Reflectivity">For the laser, square on, from 0 to 1.</param>
/// <param name="Facing">The cosine between the ray and the surface's normal.</param>
/// <param name="Colour">The light that reaches the camera, each channel from 0 to about 1.</param>
internal readonly record struct Sight(float RangeMetres, float Reflectivity, float Facing, Vector3 Colour);

namespace SpadFast.Engine.Operations;

/// <summary>A length that grows with the map's noise level (<see cref="MeasureNoise"/>).</summary>
internal readonly record struct NoiseScaled(float Base, float PerNoise)
{
    public float At(float noise) => Base + (PerNoise * noise);

    public static NoiseScaled operator *(float factor, NoiseScaled value) => new(factor * value.Base, factor * value.PerNoise);
}

namespace SpadFast.Engine.Registration;

/// <summary>A score, and each block of the array's part in it. A block sums all lanes, since a still background repeats in each.</summary>
internal sealed record Evidence(float Score, float[] Blocks)
{
    /// <summary>How surely this beats another: Student's t of their difference over the blocks.</summary>
    public float LeadOver(Evidence other)
    {
        float[] gains = [.. Blocks.Zip(other.Blocks, (own, theirs) => own - theirs)];
        float mean = gains.Average(), spread = MathF.Sqrt(gains.Sum(gain => (gain - mean) * (gain - mean)));
        return spread > 0 ? mean * gains.Length / spread : 0;
    }
}

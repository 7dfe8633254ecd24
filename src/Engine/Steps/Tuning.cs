using SpadFast.Engine.Sizes;

namespace SpadFast.Engine.Steps;

/// <summary>
/// The method's constants, the same for every capture. Greys run from 0 to about 1, ranges are in working bins, and
/// lengths in array pixels. A "PerNoise" value is added for each unit of <see cref="Operations.MeasureNoise"/>.
/// </summary>
internal static class Tuning
{
    /// <summary>A fourth pass changes the error by under 1%, and adds a guide of delay.</summary>
    public const int Iterations = 3;
    public const double ToleranceMetres = 0.02;

    /// <summary>The weight of TV-L1's data term. A lower one lets a small object's motion bleed into its surroundings.</summary>
    public const float FlowAttachment = 50;
    public const int FlowWarps = 5, FinestFlowWarps = 2, FlowSteps = 12;

    /// <summary>A guide with less than this share of its neighbour's contrast shows no motion.</summary>
    public const float LeastContrastFraction = 0.1f;

    /// <summary>A forward-backward miss of this size divides a path's trust by e, raised to the power times the slice's share.</summary>
    public const float MissPixels = 0.35f, TrustPower = 2;

    /// <summary>The weight of photons a whole period away, against those at the map's time. Motion is not straight for long.</summary>
    public const float FarWeight = 0.2f;

    /// <summary>
    /// The matched filter's least sigma in the first two passes. Range motion smears a return into a plateau, and only a wide filter finds
    /// its middle.
    /// </summary>
    public const float FirstFilterBins = 3, SecondFilterBins = 1.5f;
    public const float RangeOutlierBins = 6, ChangeCapBins = 1;

    /// <summary>How far histograms are shared along a flat guide, and the grey step that stops it.</summary>
    public const float SigmaPixels = 0.6f, SigmaPerNoise = 2, Contrast = 0.055f, ContrastPerNoise = 0.03f;

    /// <summary>SigmaPixels for the learned prior, which does its own smoothing. A wider one rounds off small steps.</summary>
    public const float LearnedSigmaPixels = 0.36f;

    /// <summary>Each step is followed by a smoothing of this share of the sigma. More steps sharpen edges, and amplify noise.</summary>
    public const int UnmixingSteps = 4;
    public const float UnmixingSigmas = 0.7f, UnmixingFloor = 1e-4f, UnmixingFloorPerNoise = 0.01f;

    /// <summary>The bumps that polishing removes.</summary>
    public const float PolishBins = 0.2f, PolishBinsPerNoise = 0.5f, PolishMostRiseBins = 2;

    /// <summary>
    /// The bend in depth that counts as an edge, the weighted median that is taken there, and the dissent that halves confidence.
    /// </summary>
    public const float EdgeBins = 1.2f, MedianRadiusCells = 3.9f, MedianContrast = 0.14f, Doubt = 0.15f;

    /// <summary>
    /// The lead over the best bin of pure background that gives confidence 0.5, and the neighbours that may vouch for a cell.
    /// </summary>
    public const float EvidenceNats = 3, EvidenceReach = 0.5f, EvidenceReachPerNoise = 1, EvidenceContrast = 0.03f;
    public const float EvidenceContrastPerNoise = 0.15f;

    /// <summary>
    /// The learned prior's confidence is 0.5 where a depth is this many times as likely to be right as wrong. The coarser the array, the
    /// less sure is every pixel, so less is asked. A guide no finer than the array places no edges, and there the photons' evidence leads.
    /// </summary>
    public static float TrustedOdds(double guideRatio) =>
        guideRatio < CellChoice.LeastRefinedRatio ? 1.3f : (float)(8 / Math.Sqrt(Math.Sqrt(guideRatio)));
}

namespace SpadFast.Engine.Sizes;

/// <summary>Decides how many cells lie along the side of an array pixel. Each answer is a power of two.</summary>
/// <param name="Pixels">Of the array.</param>
/// <param name="GuideRatio">Guide pixels along the side of an array pixel.</param>
/// <param name="BinStride">Floats in a cell's histogram.</param>
internal readonly record struct CellChoice(long Pixels, double GuideRatio, int BinStride)
{
    private const int Usual = 4, Most = 16;

    /// <summary>
    /// An array that stays within this many cells gets more than the usual, so that the flow has something to hold on to.
    /// </summary>
    private const int TinyGridCells = 96 * 96;

    /// <summary>Past 1 GiB for the guided prior's volume, and 256 MiB for the learned one's, histograms get coarser cells.</summary>
    private const long MostGuidedFloats = 1L << 28, MostLearnedFloats = 1L << 26;

    /// <summary>A guide this much larger than a power of two does not call for the next one.</summary>
    private const double Slack = 1.05;

    /// <summary>From this ratio on, a guide can show what histograms on half pixels add.</summary>
    public const double HalfPixelRatio = 6;

    /// <summary>Below this ratio a guide is no finer than the array, and the learned prior refines nothing.</summary>
    public const double LeastRefinedRatio = 1.5;

    /// <summary>
    /// Below HalfPixelRatio half pixels cost four times the work. They still lower a room's error by a sixth, but by a twentieth if the
    /// range has only 16 bins. So they are used where there are more bins, and the volume is small enough to be quick.
    /// </summary>
    private const double LeastHalfPixelRatio = 3.5;
    private const int FewBins = 16, QuickFloats = 1 << 22;

    /// <summary>The most guide pixels along a cell that the learned prior's last step places well.</summary>
    private const double MostPixelsPerCell = 6;

    public int ForGuidedPrior()
    {
        int cells = Most;
        while (cells > 1 && (IsTooCostly(cells) || IsFinerThanGuide(cells) || VolumeFloats(cells) > MostGuidedFloats))
        {
            cells /= 2;
        }

        return cells;
    }

    /// <summary>The cells of the histograms, and those of the network's last level. So cost follows the guide's pixels.</summary>
    public (int Histograms, int Fine) ForLearnedPrior(bool halfPixels)
    {
        bool halvesPay = GuideRatio >= HalfPixelRatio
            ? VolumeFloats(2) <= MostLearnedFloats
            : GuideRatio >= LeastHalfPixelRatio && BinStride > FewBins && VolumeFloats(2) <= QuickFloats;
        int histograms = halfPixels && halvesPay ? 2 : 1;
        int fine = GuideRatio < LeastRefinedRatio ? 1 : 2 * histograms;
        while (fine < Most && (GuideRatio > MostPixelsPerCell * fine || (IsTiny(2 * fine) && GuideRatio >= 3 * fine)))
        {
            fine *= 2;
        }

        return (histograms, fine);
    }

    private bool IsTiny(int cells) => cells * cells * Pixels <= TinyGridCells;

    private bool IsTooCostly(int cells) => cells > Usual && !IsTiny(cells);

    private bool IsFinerThanGuide(int cells) => cells / 2 >= GuideRatio / Slack;

    private long VolumeFloats(int cells) => cells * cells * Pixels * BinStride;
}

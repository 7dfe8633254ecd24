namespace SpadFast.Engine;

/// <summary>Steps to leave out, so that the study can measure what each is worth.</summary>
[Flags]
internal enum Ablation
{
    None = 0,

    /// <summary>The photons after a guide. Guide 0 keeps them.</summary>
    LaterPeriod = 1,

    /// <summary>Cells finer than the array's pixels, and with them unmixing.</summary>
    FineCells = 2,

    /// <summary>The forward-backward check of the flow.</summary>
    Trust = 4,

    /// <summary>The Richardson-Lucy data step.</summary>
    Unmixing = 8,

    /// <summary>The wide matched filter of the early passes.</summary>
    WideFilter = 16,

    /// <summary>The over-relaxed range motion of guides that have photons on one side only.</summary>
    OverRelaxation = 32,

    /// <summary>The weighted median at depth edges.</summary>
    GuidedUpsampling = 64,

    /// <summary>Carrying only the bins near a return.</summary>
    BinSelection = 128,

    /// <summary>Evening out the surfaces' brightness before the peak is chosen.</summary>
    Equalising = 256,

    /// <summary>Smoothing depth within surfaces.</summary>
    Polishing = 512,

    /// <summary>Histograms on half pixels for the learned prior. Without, they stay on the array's own grid.</summary>
    HalfPixels = 1024,
}

using SpadFast.Engine;
using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Captures;

/// <summary>Frames that hold the bin, or the arrival time, of one photon a pixel.</summary>
internal sealed class BinaryFrames : PhotonFrames
{
    private const ushort None = ushort.MaxValue;

    private readonly PhotonFiles files;
    private readonly double noPhoton, binsPerTick;
    private readonly bool timed;
    private readonly ushort[] scratch;

    // Whole bins of up to 16 bits are read as they are, and everything else as doubles.
    private readonly FrameSeries<ushort>? narrow;
    private readonly FrameSeries<double>? wide;
    private readonly double[] wideFrame = [];
    private long photonsSeen, photonsBeyond;
    private double lastBeyond = double.NaN;

    public BinaryFrames(PhotonFiles files, string axes, CaptureSettings settings)
        : base(files.Name, AxisLetters.Size(axes, files.First.Shape, 'y'), AxisLetters.Size(axes, files.First.Shape, 'x'))
    {
        this.files = files;
        noPhoton = settings.NoPhoton ?? files.First.Type.IntegerMaximum();
        timed = settings.TickPicoseconds is not null;
        binsPerTick = settings.TickPicoseconds * CaptureSettings.MetresPerPicosecond / settings.BinWidthMetres ?? 1;
        scratch = new ushort[Pixels];
        if (files.First.Type == ElementType.Bool)
        {
            throw Refusal.Of(files.Name, "true and false give no range. "
                + "A binary frame holds each photon's bin; if one axis is the bins, name it b in axes.");
        }

        if (!timed && files.First.Type is ElementType.UInt8 or ElementType.UInt16)
        {
            narrow = new FrameSeries<ushort>(files, axes);
        }
        else
        {
            (wide, wideFrame) = (new FrameSeries<double>(files, axes), new double[Pixels]);
        }

        EndBin = settings.Bins ?? (timed ? null : settings.Preset?.Bins) ?? (HighestBin() + 1);
        (FirstBin, long end) = timed ? settings.GatedBins(EndBin) : (0, EndBin);
        string advice = timed
            ? "Give gate_m or wider bins."
            : $"If {EndBin - 1} means no detection, give it as no_photon; if the values are times, give tick_ps.";
        SetBins(files.Name, end - FirstBin, advice);
    }

    public override long Count => narrow?.Count ?? wide!.Count;

    public override PhotonFormat Format => PhotonFormat.Binary;

    // One value past the last bin is a code for no detection. Many different ones are photons.
    public override string? Doubt => photonsBeyond > 10 + (0.01 * photonsSeen)
        ? $"{files.Name}: many different values lie past the last of the {EndBin} bins, and are read as no detection. Check bins."
        : null;

    public override void ReadBinary(long frame, Span<ushort> bins)
    {
        bins = bins[..Pixels];
        if (!Load(frame, bins))
        {
            Blanks.AddFilled(frame);
            bins.Fill(None);
            return;
        }

        if (narrow is null)
        {
            BinWide(frame, bins);
        }
        else
        {
            DropCodes(bins);
        }

        if (!bins.ContainsAnyExcept(None))
        {
            Blanks.AddEmpty(frame);
        }
        else if (Blanks.WantsCount)
        {
            Blanks.AddMeasured(bins.Length - bins.Count(None));
        }
    }

    public override void AddTo(long frame, PhotonTally tally)
    {
        ReadBinary(frame, scratch);
        for (int pixel = 0; pixel < scratch.Length; pixel++)
        {
            if (scratch[pixel] != None)
            {
                tally.Add(pixel, scratch[pixel], 1);
                photonsSeen++;
            }
        }
    }

    /// <summary>Reads a frame as it is stored, into the span or into wideFrame. False if it holds no measurement.</summary>
    private bool Load(long frame, Span<ushort> values)
    {
        narrow?.Read(frame, values);
        wide?.Read(frame, wideFrame);
        double first = narrow is null ? wideFrame[0] : values[0], fill = (narrow is null ? wide!.FillValue : narrow.FillValue) ?? 0;

        // Any other value in every pixel may be a flat wall.
        bool filled = (first == 0 || first == fill) && first != noPhoton && first is >= 0 and not None && Pixels >= 4
            && !(narrow is null ? wideFrame.AsSpan().ContainsAnyExcept(first) : values.ContainsAnyExcept(values[0]));
        return !filled && (narrow?.IsWritten(frame) ?? wide!.IsWritten(frame));
    }

    private void DropCodes(Span<ushort> bins)
    {
        int code = noPhoton is >= 0 and < None && double.IsInteger(noPhoton) ? (int)noPhoton : None, end = Bins;
        if (code < end || bins.ContainsAnyInRange((ushort)end, (ushort)Math.Max(end, None - 1)))
        {
            foreach (ref ushort bin in bins)
            {
                if (bin >= end && bin != code)
                {
                    NoteBeyond(bin);
                }

                bin = bin >= end || bin == code ? None : bin;
            }
        }
    }

    private void BinWide(long frame, Span<ushort> bins)
    {
        for (int pixel = 0; pixel < bins.Length; pixel++)
        {
            double bin = BinOf(wideFrame[pixel], frame);
            if (bin >= EndBin)
            {
                NoteBeyond(bin);
            }

            bins[pixel] = bin >= FirstBin && bin < FirstBin + Bins ? (ushort)(bin - FirstBin) : None;
        }
    }

    private void NoteBeyond(double bin)
    {
        photonsBeyond += bin != lastBeyond ? 1 : 0;
        lastBeyond = bin;
    }

    /// <summary>-1 for no detection.</summary>
    private double BinOf(double value, long frame) =>
        !(value >= 0) || value == noPhoton || double.IsInfinity(value) ? -1
        : timed ? Math.Floor((value * binsPerTick) + 0.5)
        : Math.Abs(value - Math.Round(value)) < 1e-3 ? Math.Round(value)
        : throw Refusal.Of(files.CurrentName, $"frame {frame} holds {value:G6}, which is not the number of a bin. "
            + "If these are counts, give axes with b (such as yxb); if they are times, give tick_ps.");

    // From every frame: a surface that moves away reaches bins that the first frames lack.
    private long HighestBin()
    {
        double highest = -1;
        for (long frame = 0; frame < Count; frame++)
        {
            bool measured = Load(frame, scratch);
            for (int pixel = 0; measured && pixel < Pixels; pixel++)
            {
                double value = narrow is null ? wideFrame[pixel] : scratch[pixel];
                if (value != None || timed)
                {
                    highest = Math.Max(highest, BinOf(value, frame));
                }
            }
        }

        return highest >= 0
            ? (long)Math.Min(highest, int.MaxValue - 1)
            : throw Refusal.Of(files.Name, "no frame holds a photon. Check no_photon and axes.");
    }
}

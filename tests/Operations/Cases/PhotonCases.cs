using System.Runtime.InteropServices;
using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal sealed unsafe partial class Cases
{
    public BinPhotons BinPhotons()
    {
        bool binary = Pick(true, false), wraps = Pick(false, true, false), calibrated = Pick(false, true, true, false);
        int slices = Pick(8, 1, 3, 0, 2), merged = Pick(1, 3, 1, 10), firstBin = Pick(0, 5), pixels = grid.Pixels;
        int gatedBins = (bins * merged) - random.Next(merged), rawBins = firstBin + gatedBins + Pick(0, 4, 0);
        int[] frames = Fill(slices, _ => random.Next(1, 25));
        (SliceSource[] sources, int room) = Sources(binary, frames, rawBins);
        PhotonEvent* events = space.Writable<PhotonEvent>(Math.Max(room, 1));
        int* starts = space.WholeOutput("Starts", pixels * (slices + 1));

        // Totals of up to 1e5 are taken from the pulses, and fixed returns from them. Their rounding stays.
        var cancelling = new Tolerance(1e-4, 1e-4);
        space.Observe("Events", cancelling, () => Sorted(space.Read(events, room), space.Read(starts, pixels * (slices + 1))));
        return new()
        {
            Sources = space.Input<SliceSource>(sources),
            Timings = calibrated ? space.Input<PixelTiming>(Fill(pixels, _ => Timing())) : null,
            BinGains = calibrated && Pick(true, true, false) ? space.Input<float>(Fill(pixels * Padded(bins), _ => Gain())) : null,
            Fixed = FixedReturns(pixels, calibrated),
            Events = events,
            Starts = starts,
            Exposures = space.Output("Exposures", pixels * slices, Tolerance.Exact),
            Totals = space.Output("Totals", pixels * Padded(bins), cancelling),
            Facts = ObservedFacts(space.Writable<PixelFacts>(pixels), cancelling),
            UsualTiming = new() { StartBin = firstBin, EndLiveBin = bins },
            Pixels = pixels,
            Slices = slices,
            RawBins = rawBins,
            GatedBins = gatedBins,
            Merged = merged,
            Bins = bins,
            BinStride = Padded(bins),
            Reversed = Pick(0, 0, 1),
            Wraps = wraps ? 1 : 0,
            PulsesPerFrame = binary ? Pick(1, 0, 1) : Pick(0, 4e5f, 1.1e5f),
            PhotonsPerCount = binary ? 1 : Pick(1, 0.25f),
        };

        float Gain() => Chance(0.05) ? 0 : Uniform(0.5f, 2);

        PixelTiming Timing() => Chance(0.1) ? default : new()
        {
            StartBin = wraps ? random.Next(rawBins) : random.Next(-3, 8),
            FirstLiveBin = random.Next(Math.Min(3, bins)),
            EndLiveBin = bins <= 3 ? bins : bins - random.Next(Math.Min(3, bins - 3)),
            LateBins = Uniform(-0.5f, 0.5f),
        };

        // A slice's events may come in any order.
        IEnumerable<float> Sorted(PhotonEvent[] all, int[] bounds) =>
            from pixel in Enumerable.Range(0, pixels)
            from slice in Enumerable.Range(pixel * (slices + 1), slices)
            from entry in all.Skip(bounds[slice]).Take(bounds[slice + 1] - bounds[slice]).OrderBy(entry => entry.Bin)
            from value in new[] { entry.Bin, entry.Photons }
            select value;
    }

    public WeighPixels WeighPixels() => new()
    {
        Facts = space.Input<PixelFacts>(PixelFacts(grid.Pixels)),
        Weights = space.Output("Weights", grid.Pixels, Tolerance.Rounding),
        Rows = grid.Rows,
        Columns = grid.Columns,
        Bins = bins,
    };

    public FindReturns FindReturns()
    {
        // Each return fills a block of one of the tested sizes, and is about as high as that test's bar.
        float background = Pick(0.5f, 0.02f, 30);
        int stride = Padded(bins);
        float Count() => background + (MathF.Sqrt(background) * Uniform(-0.1f, 0.1f));
        float[] totals = Fill(grid.Pixels * stride, at => at % stride < bins ? Count() : 0);
        for (int bin = random.Next(3); bin < bins; bin += 5)
        {
            int side = random.GetItems([1, 4, 16, 1000], 1)[0];
            (int, int) BlockOf(int pixel) => (pixel % grid.Columns / side, pixel / grid.Columns / side);
            (int, int) chosen = BlockOf(random.Next(grid.Pixels));
            int[] block = [.. Enumerable.Range(0, grid.Pixels).Where(pixel => BlockOf(pixel) == chosen)];
            float photons = Uniform(3, 8) * (1 + MathF.Sqrt(3 * background * block.Length));
            Array.ForEach(block, pixel => totals[(pixel * stride) + bin] += photons / block.Length);
        }

        return new()
        {
            Totals = space.Input<float>(totals),
            Facts = space.Input<PixelFacts>(Fill(grid.Pixels, _ => new PixelFacts { Background = background / 8, Exposure = 8 })),
            Weights = PixelWeights(grid.Pixels),
            Marks = space.WholeOutput("Marks", bins),
            Rows = grid.Rows,
            Columns = grid.Columns,
            Bins = bins,
            BinStride = stride,
        };
    }

    /// <summary>
    /// A wide hump that every pixel sees, or none, and a surface in each pixel. Haze needs more bins than the smaller shapes have.
    /// </summary>
    public FindHaze FindHaze()
    {
        int stepBins = Pick(2, 1, 3), steps = Math.Min(bins + 20, Engine.Operations.FindHaze.MostSteps);
        int length = (stepBins * steps) - random.Next(stepBins), stride = Padded(length);
        float hazePhotons = Pick(300, 0, 40, 300), flat = Pick(0.5f, 10), wall = Pick(0, 0.6f * length);
        PixelFacts[] facts = Fill(grid.Pixels, pixel => new PixelFacts
        {
            Background = flat / 20,
            Exposure = pixel > 0 && Chance(0.1) ? 0 : 20,
            FirstLiveBin = random.Next(3),
            EndLiveBin = length - random.Next(3),
        });
        float[] Histogram(int pixel)
        {
            float height = hazePhotons * Uniform(0.7f, 1.3f), surface = wall > 0 ? wall : Uniform(0, length);
            float Haze(float along) => height * along * MathF.Exp(1 - along);
            float Count(int bin) => flat + Haze(6f * bin / length) + (Math.Abs(bin - surface) < 1.5f ? 2000 : 0) + Uniform(0, 0.3f);
            return Fill(stride, bin => bin < length && facts[pixel].Exposure > 0 ? Count(bin) : 0);
        }

        PixelFacts* device = (PixelFacts*)space.InAndOut("Facts", MemoryMarshal.Cast<PixelFacts, float>(facts).ToArray(), new(1e-4, 2e-4));
        return new()
        {
            Totals = space.Input<float>([.. Enumerable.Range(0, grid.Pixels).SelectMany(Histogram)]),
            Weights = space.Input<float>(Fill(grid.Pixels, pixel => pixel > 0 && Chance(0.1) ? Math.Max(0, Uniform(-1, 1)) : 1)),
            Facts = device,
            Shape = space.Output("Shape", length + 1, new(1e-4)),
            Marks = (int*)space.InAndOut("Marks", new float[length], Tolerance.Exact),
            Rows = grid.Rows,
            Columns = grid.Columns,
            Bins = length,
            BinStride = stride,
            StepBins = stepBins,
        };
    }

    public SelectBins SelectBins()
    {
        double marked = Pick(0.05, 0, 0.3);
        bool looked = Pick(true, true, false);
        float* Haze(bool found) => looked ? space.Input<float>([.. Fill(bins, _ => found ? Uniform(-1, 3) : 0), found ? 1 : 0]) : null;
        return new()
        {
            EarlierMarks = Pick(true, false) ? space.Input<int>(Fill(bins, _ => Chance(marked) ? 1 : 0)) : null,
            LaterMarks = Pick(true, true, false) ? space.Input<int>(Fill(bins, _ => Chance(marked) ? 1 : 0)) : null,
            EarlierHaze = Haze(Pick(true, false)),
            LaterHaze = Haze(Pick(true, true, false, false)),
            HazeShape = space.Output("HazeShape", bins, Tolerance.Exact),
            Slots = new()
            {
                Size = (SlotCount*)space.WholeOutput("Size", 2),
                SlotOfBin = space.WholeOutput("SlotOfBin", bins),
                BinOfSlot = space.Output("BinOfSlot", Padded(bins), Tolerance.Exact),
                Bins = bins,
            },
            Margin = Pick(3, 0, 1, 200),
        };
    }

    /// <summary>Dead, faint, usual and saturated pixels. Also returns the room for their events.</summary>
    private (SliceSource[] Sources, int Room) Sources(bool binary, int[] frames, int rawBins)
    {
        bool interleaved = Pick(false, true, true);
        int pixels = grid.Pixels, room = 0;
        double[] firing = Fill(pixels, _ => random.GetItems([0, 0.02, 0.5, 0.5, 1], 1)[0]);
        int[] returns = Fill(pixels, _ => random.Next(rawBins));
        ushort None() => Chance(0.5) ? (ushort)rawBins : ushort.MaxValue;
        ushort Photon(int pixel) => !Chance(firing[pixel]) ? None() : (ushort)(Chance(0.6) ? returns[pixel] : random.Next(rawBins));
        PhotonEvent[] Entries(int pixel) =>
        [
            .. Enumerable.Range(0, rawBins).Where(_ => Chance(firing[pixel]))
                .Select(bin => new PhotonEvent(bin, Uniform(0.01f, bin == returns[pixel] ? 1e5f : 3))),
        ];

        SliceSource Slice(int count)
        {
            if (binary)
            {
                room += pixels * Math.Min(count, bins);
                return new() { Binary = space.Input<ushort>(Fill(count * pixels, at => Photon(at % pixels))), Frames = count };
            }

            PhotonEvent[][] lists = Fill(pixels, Entries);
            room += lists.Sum(list => list.Length);
            return new()
            {
                Entries = space.Input<PhotonEvent>([.. lists.SelectMany(list => list)]),
                Starts = space.Input<int>(Fill(pixels + 1, pixel => lists.Take(pixel).Sum(list => list.Length))),
                Reads = interleaved ? space.Input<float>(Fill(pixels, _ => (float)random.Next(count + 1))) : null,
                Frames = count,
            };
        }

        return (Fill(frames.Length, slice => Slice(frames[slice])), room);
    }

    private PixelFacts* ObservedFacts(PixelFacts* facts, Tolerance tolerance)
    {
        space.Observe("Facts", tolerance, () =>
            from own in space.Read(facts, grid.Pixels)
            from value in new[] { own.Background, own.Haze, own.Exposure, own.Photons, own.FirstLiveBin, own.EndLiveBin, own.LateBins }
            select value);
        return facts;
    }

    private FixedReturns FixedReturns(int pixels, bool present)
    {
        const float Highest = 0.3f;
        int first = random.Next(bins), length = Math.Min(bins - first, 1 + random.Next(8));
        return present
            ? new() { Photons = Noise(pixels * length, 0, Highest), FirstBin = first, Bins = length, Highest = Highest }
            : default;
    }

    /// <summary>Among the usual pixels are unread, dead, hot and partly blind ones.</summary>
    private PixelFacts[] PixelFacts(int pixels) => Fill(pixels, _ =>
    {
        float exposure = Chance(0.1) ? 0 : random.Next(20, 100);
        float background = exposure == 0 || Chance(0.1) ? 0 : Uniform(0.05f, Chance(0.2) ? 3 : 0.5f) / bins;
        int end = Chance(0.2) ? random.Next(bins) : bins;
        return new PixelFacts
        {
            Exposure = exposure,
            Background = background,
            Photons = 3 * background * exposure * bins,
            FirstLiveBin = Chance(0.2) ? random.Next(Math.Min(end, 4) + 1) : 0,
            EndLiveBin = end,
        };
    });

    private float* PixelWeights(int pixels) => space.Input<float>(Fill(pixels, _ => Chance(0.8) ? 1 : Math.Max(0, Uniform(-1, 1))));
}

using System.Runtime.CompilerServices;
using SpadFast.Engine.Operations;
using static SpadFast.Engine.Cpu.LaneMath;

namespace SpadFast.Engine.Cpu.Kernels;

/// <summary>
/// Lanes are the cells of a tile, four wide, and an item is a few tiles side by side. The tile has one vector for each bin, so a pixel's
/// event reaches all its cells in one multiply-add. The work follows the photons and the slots that are written, and no histogram is ever
/// laid out in full. This part gathers the photons.
/// </summary>
internal static unsafe partial class CpuWarp<T>
    where T : unmanaged, ILanes<T>
{
    private const int TileWidth = 4, ItemWidth = 4 * TileWidth;

    private static int TileHeight => T.Count / TileWidth;

    public static void Run(in Warp operation, WorkerPool pool) =>
        pool.For(Chunks(operation.Grid.Height, TileHeight) * Chunks(operation.Grid.Width, ItemWidth), operation, &Tiles);

    [MethodImpl(Hot)]
    private static void Tiles(in Warp a, int item, NativeBuffer scratch)
    {
        // An event may be moved a whole histogram's length either way. What falls outside the slots is never read.
        int bins = a.Slots.Bins, stride = a.Slots.Size->Stride;
        nint binVectors = (3 * bins) + 3, slotVectors = stride + (2 * a.TapRadius);
        T* vectors = scratch.Get<T>((2 * binVectors) + slotVectors + stride + RunList.Vectors + 1);
        Tile tile = default;
        tile.Listed = new RunList(vectors);
        tile.Moved = (float*)(vectors + RunList.Vectors);
        vectors += RunList.Vectors + 1;
        tile.Slots = vectors + a.TapRadius;
        tile.Spare = (float*)(vectors + slotVectors);
        tile.Photons = vectors + slotVectors + stride + bins + 1;
        tile.Fixed = tile.Photons + binVectors;

        (int row, int column) = Math.DivRem(item, Chunks(a.Grid.Width, ItemWidth));
        T down = T.Floor(T.Indices * (1f / TileWidth)), across = T.Indices - (down * TileWidth);
        for (int left = column * ItemWidth; left < Math.Min((column + 1) * ItemWidth, a.Grid.Width); left += TileWidth)
        {
            (tile.X, tile.Y) = (T.Min(across + left, a.Grid.Width - 1), T.Min(down + (row * TileHeight), a.Grid.Height - 1));
            tile.Highest = default;
            if (a.Parallax.Bands is null)
            {
                Gather(a, ref tile, default, 0, a.Slots.Size->Count, tile.X, tile.Y);
            }
            else
            {
                GatherBands(a, ref tile);
            }

            Finish(a, ref tile, left, row * TileHeight);
        }
    }

    [MethodImpl(Hot)]
    private static void GatherBands(in Warp a, ref Tile tile)
    {
        ref readonly Parallax parallax = ref a.Parallax;
        Projections.Apply(parallax.CellsToRays, tile.X + 0.5f, tile.Y + 0.5f, out T rayX, out T rayY);
        T length = T.Sqrt(T.MultiplyAdd(rayX, rayX, T.MultiplyAdd(rayY, rayY, 1f)));
        int count = a.Slots.Size->Count, end = 0;
        Clear(tile.Slots, (long)count * T.Count);
        for (ParallaxBand* band = parallax.Bands; band < parallax.Bands + parallax.BandCount; band++)
        {
            int first = FirstSlotFrom(a, end, band->FirstBin);
            end = FirstSlotFrom(a, first, band->EndBin);
            if (first < end)
            {
                T nearness = length * band->InverseRange, perAhead = 1f / T.Max(1f - (nearness * parallax.Z), 0.1f);
                T seenX = (rayX - (nearness * parallax.X)) * perAhead, seenY = (rayY - (nearness * parallax.Y)) * perAhead;
                Projections.Apply(parallax.RaysToCells, seenX, seenY, out T x, out T y);
                Gather(a, ref tile, *band, first, end, x - 0.5f, y - 0.5f);
            }
        }
    }

    [MethodImpl(Inline)]
    private static int FirstSlotFrom(in Warp a, int slot, int bin)
    {
        while (slot < a.Slots.Size->Count && a.Slots.BinOfSlot[slot] < bin)
        {
            slot++;
        }

        return slot;
    }

    /// <summary>Fills the slots from first up to end. At the map's time, the array sees the cells at (x, y) in the grid.</summary>
    [MethodImpl(Hot)]
    private static void Gather(in Warp a, ref Tile tile, in ParallaxBand band, int first, int end, T x, T y)
    {
        float* binOfSlot = a.Slots.BinOfSlot;
        (tile.FirstBin, tile.LastBin, tile.Levels) = (Whole(binOfSlot[first]), Whole(binOfSlot[end - 1]), default);
        for (int slot = first; slot < end; slot++)
        {
            tile.Photons[Whole(binOfSlot[slot])] = 0f;
        }

        for (int slot = first; slot < end && a.Fixed.Bins > 0; slot++)
        {
            tile.Fixed[Whole(binOfSlot[slot])] = 0f;
        }

        int cells = a.Grid.CellsPerPixel, step = a.MotionStep, motionWidth = a.Grid.Width * step;
        nint plane = (nint)motionWidth * a.Grid.Height * step;
        (x, y) = (x - (a.Array.Left * cells), y - (a.Array.Top * cells));
        T dx = 0f, dy = 0f, logTrust = 0f;
        float* loaded = null;
        for (SliceUse* use = a.Uses; use < a.Uses + a.UseCount; use++)
        {
            if (use->Motion != loaded)
            {
                loaded = use->Motion;
                T motionX = T.MultiplyAdd(tile.X, step, step / 2), motionY = T.MultiplyAdd(tile.Y, step, step / 2);
                dx = loaded is null ? 0f : T.Gather(loaded, motionY, motionX, motionWidth) * (1f / step);
                dy = loaded is null ? 0f : T.Gather(loaded + plane, motionY, motionX, motionWidth) * (1f / step);
                logTrust = loaded is null ? 0f : T.Gather(loaded + (2 * plane), motionY, motionX, motionWidth);
            }

            tile.Weight = Exp(T.Max(logTrust * (a.TrustPower * MathF.Abs(use->Share)), -40f)) * use->Weight;
            (tile.SeenX, tile.SeenY) = (T.MultiplyAdd(dx, use->Share, x), T.MultiplyAdd(dy, use->Share, y));
            AddUse(a, ref tile, band, use);
        }

        AddListedRuns(ref tile.Listed);
        RemoveBackground(a, ref tile, first, end);
    }

    /// <summary>
    /// Visits each pixel that some cell of the tile takes from. A cell's weight along one axis is the sum of its bilinear weights on the
    /// pixel's cells: 1 inside the pixel, and falling to 0 over one cell at each side.
    /// </summary>
    [MethodImpl(Hot)]
    private static void AddUse(in Warp a, ref Tile tile, in ParallaxBand band, SliceUse* use)
    {
        float cells = a.Grid.CellsPerPixel, perCell = 1 / cells;
        T x = tile.SeenX - ((cells - 1) / 2), y = tile.SeenY - ((cells - 1) / 2), reach = (cells + 1) / 2;
        int left = Held(T.Lowest(tile.SeenX) * perCell, a.Array.Columns), top = Held(T.Lowest(tile.SeenY) * perCell, a.Array.Rows);
        int right = Held(MathF.Ceiling(T.Highest(tile.SeenX)) * perCell, a.Array.Columns);
        int bottom = Held(MathF.Ceiling(T.Highest(tile.SeenY)) * perCell, a.Array.Rows);
        T exposures = tile.Levels.Exposure, backgrounds = tile.Levels.Background;
        float mostShift = a.Slots.Bins;
        for (int row = top, place = 0; row <= bottom; row++)
        {
            T rowWeight = Clamp<T>(reach - T.Abs(y - (row * cells)), 0f, 1f) * tile.Weight;
            for (int column = left; column <= right; column++, place++)
            {
                int lane = place & (T.Count - 1);
                if (lane == 0)
                {
                    FindMoves(a, ref tile, band, use, left, top, right + 1 - left, place);
                }

                nint pixel = ((nint)row * a.Array.Columns) + column;
                T weight = Clamp<T>(reach - T.Abs(x - (column * cells)), 0f, 1f) * (rowWeight * use->PixelWeights[pixel]);
                if (T.LessBits(0f, weight) == 0)
                {
                    continue;
                }

                PixelFacts* facts = use->Facts + pixel;
                T exposure = weight * use->Exposures[(pixel * use->Slices) + use->Slice];
                (exposures, backgrounds) = (exposures + exposure, T.MultiplyAdd(exposure, facts->Background, backgrounds));
                float shift = float.MinNative(float.MaxNative(facts->LateBins + tile.Moved[lane], -mostShift), mostShift);
                int* starts = use->Starts + (pixel * (use->Slices + 1)) + use->Slice;
                AddEvents(ref tile.Listed, use->Events + starts[0], starts[1] - starts[0], shift, weight, tile.Photons);
                if (facts->Haze > 0)
                {
                    tile.Levels.Haze = T.MultiplyAdd(exposure, facts->Haze, tile.Levels.Haze);
                    tile.Levels.ShiftedHaze = T.MultiplyAdd(exposure, facts->Haze * shift, tile.Levels.ShiftedHaze);
                }

                SpareBlindBins(a, ref tile, facts, shift, exposure);
                AddFixed(a, ref tile, pixel, shift, exposure);
            }
        }

        (tile.Levels.Exposure, tile.Levels.Background) = (exposures, backgrounds);
    }

    /// <summary>The range motion of what some pixels saw, from the map's time to the slice's. Lanes are pixels.</summary>
    [MethodImpl(Inline)]
    private static T MovedBins(in Warp a, in ParallaxBand band, SliceUse* use, T columns, T rows)
    {
        T x = columns + (a.Array.Left + 0.5f) - band.AcrossPixels, y = rows + (a.Array.Top + 0.5f) - band.DownPixels;
        if (use->Motion is not null)
        {
            int cells = a.Grid.CellsPerPixel * a.MotionStep, width = a.Grid.Columns * cells, height = a.Grid.Rows * cells;
            T column = Held(x * cells, width), row = Held(y * cells, height), pixelsPerCell = use->Share / cells;
            x -= T.Gather(use->Motion, row, column, width) * pixelsPerCell;
            y -= T.Gather(use->Motion + ((nint)width * height), row, column, width) * pixelsPerCell;
        }

        int rangeCells = a.RangeCellsPerPixel, rangeWidth = a.Grid.Columns * rangeCells, rangeHeight = a.Grid.Rows * rangeCells;
        return T.Gather(use->RangeMotion, Held(y * rangeCells, rangeHeight), Held(x * rangeCells, rangeWidth), rangeWidth) * use->Share;
    }

    /// <summary>Fills the tile's Moved for the next pixels of a rectangle, which are counted row by row from its corner.</summary>
    [MethodImpl(Inline)]
    private static void FindMoves(in Warp a, ref Tile tile, in ParallaxBand band, SliceUse* use, int left, int top, int width, int first)
    {
        T places = T.Indices + first, down = T.Floor((places + 0.5f) / width);
        T moved = use->RangeMotion is null ? 0f : MovedBins(a, band, use, places - (down * width) + left, down + top);
        T.Store(tile.Moved, moved + band.LateBins);
    }

    /// <summary>The background will be taken from every bin, so the bins that this pixel does not see get it here.</summary>
    [MethodImpl(Inline)]
    private static void SpareBlindBins(in Warp a, ref Tile tile, PixelFacts* facts, float shift, T exposure)
    {
        for (int bin = tile.FirstBin; bin <= tile.LastBin && bin + shift < facts->FirstLiveBin - 0.5f; bin++)
        {
            tile.Photons[bin] = T.MultiplyAdd(exposure, facts->Background + (facts->Haze * a.HazeShape[bin]), tile.Photons[bin]);
        }

        float lastLive = Math.Max(facts->EndLiveBin, facts->FirstLiveBin) - 0.5f;
        for (int bin = tile.LastBin; bin >= tile.FirstBin && bin + shift > lastLive; bin--)
        {
            tile.Photons[bin] = T.MultiplyAdd(exposure, facts->Background + (facts->Haze * a.HazeShape[bin]), tile.Photons[bin]);
        }
    }

    [MethodImpl(Inline)]
    private static void AddFixed(in Warp a, ref Tile tile, nint pixel, float shift, T exposure)
    {
        if (a.Fixed.Bins == 0)
        {
            return;
        }

        float whole = MathF.Floor(-shift);
        int firstBin = a.Fixed.FirstBin + Whole(whole), last = Math.Min(tile.LastBin - firstBin, a.Fixed.Bins - 1);
        T upper = exposure * (-shift - whole), lower = exposure - upper;
        float* photons = a.Fixed.Photons + (pixel * a.Fixed.Bins);
        for (int index = Math.Max(tile.FirstBin - 1 - firstBin, 0); index <= last; index++)
        {
            Split(photons[index], lower, upper, tile.Fixed + firstBin + index);
        }
    }

    [MethodImpl(Inline)]
    private static int Whole(float value) => float.ConvertToIntegerNative<int>(value);

    /// <summary>The index of the place that holds a position, among so many. Any position gives a safe one.</summary>
    [MethodImpl(Inline)]
    private static int Held(float position, int count) => Whole(float.MinNative(float.MaxNative(position, 0), count - 1));

    [MethodImpl(Inline)]
    private static T Held(T positions, int count) => T.Floor(Clamp<T>(positions, 0f, count - 1));

    /// <summary>Sums over all that the cells took: frames, and photons a bin. The last has each part times its shift.</summary>
    private struct Levels
    {
        public T Exposure, Background, Haze, ShiftedHaze;
    }

    private struct Tile
    {
        /// <summary>The cells. Lanes beyond the grid repeat its last row or column.</summary>
        public T X, Y;

        /// <summary>
        /// In the use at hand: where the array sees each cell, in cells from its own corner, and what the use counts there.
        /// </summary>
        public T SeenX, SeenY, Weight;

        /// <summary>In the band at hand, and the highest of all bands so far.</summary>
        public Levels Levels, Highest;

        /// <summary>[bin], with room at both sides: the events, and the fixed returns among them.</summary>
        public T* Photons, Fixed;

        /// <summary>[slot], with room for the filter at both sides.</summary>
        public T* Slots;

        /// <summary>[lane, Stride], for a tile that hangs over the grid's edge.</summary>
        public float* Spare;

        /// <summary>[lane]: the bins by which the pixels at hand have moved, with the band's delay.</summary>
        public float* Moved;
        public RunList Listed;

        /// <summary>The bins of the band's first and last slot.</summary>
        public int FirstBin, LastBin;
    }
}

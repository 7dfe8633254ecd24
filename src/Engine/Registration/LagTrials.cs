using System.Numerics;
using System.Runtime.Intrinsics;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Registration;

/// <summary>
/// Compares the photons of up to eight instants with the guides as they would be at each trial lag. The photons stay as they are and the
/// guides are moved, so every lag meets the same noise.
/// </summary>
internal sealed class LagTrials : IDisposable
{
    /// <summary>Each of some twenty lags needs pictures of its own, so they are smaller than for the corners.</summary>
    private const int LongestSide = 200;

    private const int StretchPeriods = 32;

    /// <summary>How far a guide is moved on past the first or last one, in periods.</summary>
    private const double MostOverhang = 0.15;

    /// <summary>Unknown corners are sought at these lags in turn. Any lag in the range is within a period of one.</summary>
    private static readonly double[] SearchedLags = [0, -2, 2];

    private readonly ICaptureSource source;
    private readonly CancellationToken cancellation;
    private readonly double[] timesSeconds;
    private readonly ArraySearch search;
    private readonly GuideSmear smear;
    private readonly Quad? given;
    private readonly Dictionary<double, Vector256<float>[]> cellsByLag = [];
    private readonly Dictionary<double, Placement> placements = [];
    private Agreement? agreement;

    public LagTrials(ICaptureSource source, double startSeconds, bool cornersKnown, CancellationToken cancellation)
    {
        (this.source, this.cancellation) = (source, cancellation);
        var frame = new PinholeFrame(source.Sensor);
        var window = new FrameWindow(source);
        timesSeconds = ChooseTimes(source, window, startSeconds);
        search = new ArraySearch(source, frame, window, timesSeconds, cancellation);
        (Vector2 low, Vector2 high) = (Vector2.Zero, frame.Size);
        if (cornersKnown)
        {
            // The margin shows what is about to move into the array's view.
            given = Quad.Of(ArrayView.CornersOf(source.Sensor)).Moved(frame.FromGuide).Moved(search.Parallax.OnPlane);
            (Vector2 least, Vector2 most) = (given.Value.Points.Aggregate(Vector2.Min), given.Value.Points.Aggregate(Vector2.Max));
            Vector2 margin = 0.1f * (most - least);
            (low, high) = (Vector2.Clamp(least - margin, low, high), Vector2.Clamp(most + margin, low, high));
        }

        smear = new GuideSmear(source, window, new GuidePictures(source, frame, low, high, LongestSide));
        double reachSeconds = (LagFinder.MostPeriods + 1) * PeriodSeconds;
        smear.ReadAhead(timesSeconds[0] - reachSeconds, timesSeconds[^1] + reachSeconds);
    }

    private double PeriodSeconds => source.Sensor.GuidePeriodSeconds;

    /// <summary>
    /// Where the capture's first stretch starts, and the middle and last ones if they differ much, on the photons' clock.
    /// </summary>
    public static IEnumerable<double> StretchStarts(ICaptureSource source)
    {
        double first = Math.Max(source.PhotonTime(0), source.GuideTime(0)), length = StretchPeriods * source.Sensor.GuidePeriodSeconds;
        double spare = EndSeconds(source) - first - length;
        int later = (int)Math.Clamp(Math.Ceiling((spare / length) - 0.25), 0, 2);
        return Enumerable.Range(0, 1 + later).Select(stretch => first + (spare * stretch / Math.Max(later, 1)));
    }

    /// <summary>Whether any of the photons would lie among the guides at a lag.</summary>
    public bool CanTry(double lag) => !LanesAt(lag).IsEmpty;

    /// <summary>Places the array, and says whether that was possible. The lags are those that will be tried first.</summary>
    public bool Start(double[] lags)
    {
        if (given is Quad corners)
        {
            agreement = search.AgreementNear(corners);
            return true;
        }

        (double startLag, Contest? contest) = SearchedLags.Where(CanTry)
            .Select(lag => (Lag: lag, Contest: search.Decide(GuidesAt(lag))))
            .FirstOrDefault(entry => entry.Contest is { Rivals: [] });
        if (contest is not { Best: var start })
        {
            return false;
        }

        placements[startLag] = start.Placement;
        agreement = search.AgreementNear(start.Placement.Corners(search.Grid.ArraySize));

        // Each lag's corners start from its neighbour's, so go outwards.
        foreach (double lag in lags.OrderBy(lag => Math.Abs(lag - startLag)))
        {
            CellsAt(lag);
        }

        return true;
    }

    /// <summary>The match at a lag, on the photons that the other lag can use too, if there are any.</summary>
    public Evidence Weigh(double lag, double otherLag)
    {
        LaneSet common = LanesAt(lag) & LanesAt(otherLag);
        return agreement!.Only(common.IsEmpty ? LanesAt(lag) : common).Weigh(CellsAt(lag));
    }

    /// <summary>
    /// How fast the scene moves, roughly: the cells' change in time over their steps to their neighbours. The lag was tried.
    /// </summary>
    public double CellsPerPeriod(double lag)
    {
        const double Periods = 0.5;
        double otherLag = LanesAt(lag + Periods).Count > LanesAt(lag - Periods).Count ? lag + Periods : lag - Periods;
        BlockGrid grid = search.Grid;
        Vector256<float>[] cells = CellsAt(lag), others = new Vector256<float>[grid.Count];
        GuidesAt(otherLag).Reduce(given ?? placements[lag].Corners(grid.ArraySize), grid, others);
        LaneSet common = LanesAt(lag) & LanesAt(otherLag);
        Vector256<float> mask = common.Mask;
        double Square(Vector256<float> step) => Vector256.Dot(step * step, mask);
        double inTime = cells.Zip(others, (own, other) => Square(own - other)).Sum();
        double inSpace = cells.Select((own, cell) => grid.Neighbours(cell).Sum(other => Square(own - cells[other])) / 4).Sum();
        return inSpace > 0 ? Math.Sqrt(inTime / inSpace) / Periods : double.PositiveInfinity;
    }

    public void Dispose() => smear.Pictures.Dispose();

    /// <summary>Spread over a stretch, and as far from its ends as the longest lag where it is long enough for that.</summary>
    private static double[] ChooseTimes(ICaptureSource source, FrameWindow window, double from)
    {
        double period = source.Sensor.GuidePeriodSeconds, span = Math.Min(EndSeconds(source) - from, StretchPeriods * period);
        double margin = Math.Clamp((span - (PhotonStack.MostLanes * period)) / 2, 0, (LagFinder.MostPeriods + 1) * period);
        double Time(int lane) => from + margin + ((span - (2 * margin)) * (lane + 0.5) / PhotonStack.MostLanes);
        return [.. Enumerable.Range(0, PhotonStack.MostLanes).Select(lane => window.NearestFrameTime(Time(lane))).Distinct().Order()];
    }

    private static double EndSeconds(ICaptureSource source) =>
        Math.Min(source.PhotonTime(source.PhotonFrameCount - 1), source.GuideTime(source.GuideCount - 1));

    private LaneSet LanesAt(double lag)
    {
        double first = source.GuideTime(0) - ((lag + MostOverhang) * PeriodSeconds);
        double last = source.GuideTime(source.GuideCount - 1) - ((lag - MostOverhang) * PeriodSeconds);
        IEnumerable<int> lanes = Enumerable.Range(0, timesSeconds.Length);
        return LaneSet.Of(lanes.Where(lane => timesSeconds[lane] >= first && timesSeconds[lane] <= last));
    }

    private GuideStack GuidesAt(double lag) => new(smear, timesSeconds, lag * PeriodSeconds, LanesAt(lag), cancellation);

    /// <summary>What each cell of the array would see of the guides at a lag.</summary>
    private Vector256<float>[] CellsAt(double lag)
    {
        if (!cellsByLag.TryGetValue(lag, out Vector256<float>[]? cells))
        {
            GuideStack guides = GuidesAt(lag);
            cellsByLag[lag] = cells = new Vector256<float>[search.Grid.Count];
            guides.Reduce(given ?? BestCorners(guides, lag), search.Grid, cells);
        }

        return cells;
    }

    private Quad BestCorners(GuideStack guides, double lag)
    {
        var refinement = new Refinement(guides, agreement!.Only(guides.Lanes), cancellation);
        Placement start = placements.MinBy(known => Math.Abs(known.Key - lag)).Value;
        placements[lag] = refinement.Climb(start, 0.25f, 0.03f, Freedom.Stretch).Placement;
        return placements[lag].Corners(search.Grid.ArraySize);
    }
}

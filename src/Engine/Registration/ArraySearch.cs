using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Registration;

/// <summary>The best place that a search found, and those that fit about as well. If there are any, the place is not known.</summary>
internal sealed record Contest(Candidate Best, Placement[] Rivals);

/// <summary>The photons' side of a search: read once, and then compared with any guides at any place.</summary>
internal sealed class ArraySearch
{
    /// <summary>
    /// The whole guide is searched with about this many cells a side. The time grows with its fifth power, and most scenes need few.
    /// </summary>
    private const double QuickSideCells = 10, ThoroughSideCells = 15;

    private const int Shortlisted = 6, MostRivals = 4;

    /// <summary>Placements whose corners differ by more cells than this are rivals, not one answer found twice.</summary>
    private const float RivalCells = 1.5f;

    /// <summary>Student's t by which the answer must beat each rival.</summary>
    private const float LeadOverRivals = 3;

    /// <summary>Parallax is undone once for placements whose corners differ by less than this fraction of the array's diagonal.</summary>
    private const float NearFraction = 0.05f;

    private readonly PhotonStack photons;
    private readonly CancellationToken cancellation;
    private readonly List<(Quad Corners, Agreement Agreement)> measures = [];

    /// <summary>The times are on the photons' own clock, one for each lane.</summary>
    public ArraySearch(ICaptureSource source, PinholeFrame frame, FrameWindow window, double[] timesSeconds, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        photons = PhotonStack.Read(source, window, timesSeconds, cancellation);
        Parallax = new Parallax(source.Sensor, frame, ReturnStack.Of(photons));
    }

    public BlockGrid Grid => photons.Grid;

    public Parallax Parallax { get; }

    /// <summary>The measure for placements near these corners. Only parallax makes it depend on them.</summary>
    public Agreement AgreementNear(Quad corners)
    {
        bool IsNear(Quad other) => corners.DistanceTo(other) < NearFraction * (corners.Opposite - corners.Origin).Length();
        int known = measures.FindIndex(measure => !Parallax.Matters || IsNear(measure.Corners));
        if (known < 0)
        {
            measures.Add((corners, new Agreement(Parallax.Undo(corners))));
        }

        return measures[known < 0 ? ^1 : known].Agreement;
    }

    public Refinement RefinementNear(Placement placement, GuideStack guides) =>
        new(guides, AgreementNear(placement.Corners(Grid.ArraySize)).Only(guides.Lanes), cancellation);

    /// <summary>Searches quickly, and then thoroughly if that leaves a doubt. Null if either sensor shows nothing.</summary>
    public Contest? Decide(GuideStack guides)
    {
        List<Candidate> found = Everywhere(guides, QuickSideCells);
        Contest? contest = Judge(guides, found);
        bool finer = photons.CoarserBy(ThoroughSideCells) < photons.CoarserBy(QuickSideCells);
        return contest is { Rivals: [] } || !finer ? contest : Judge(guides, [.. found, .. Everywhere(guides, ThoroughSideCells)]);
    }

    /// <summary>The best candidates, best first, without those that repeat a better one.</summary>
    private static List<Candidate> Distinct(IEnumerable<Candidate> candidates, int most, BlockGrid grid)
    {
        var best = new List<Candidate>();
        foreach (Candidate candidate in candidates.OrderByDescending(candidate => candidate.Score))
        {
            if (best.Count < most && best.All(better => better.Placement.DistanceTo(candidate.Placement, grid) > RivalCells))
            {
                best.Add(candidate);
            }
        }

        return best;
    }

    /// <summary>The few best places from all over the guide.</summary>
    private List<Candidate> Everywhere(GuideStack guides, double sideCells)
    {
        Agreement coarse = new Agreement(ReturnStack.Of(photons.Coarser(sideCells))).Only(guides.Lanes);
        var rough = new Refinement(guides, coarse, cancellation);
        List<Candidate> starts = CoarseSearch.Run(guides, coarse, cancellation).FindAll(start => start.Score > 0);
        starts = Distinct(starts.Select(start => rough.Score(start.Placement)), 4 * Shortlisted, coarse.Grid);
        starts = Distinct(starts.Select(start => rough.Climb(start.Placement, 0.5f, 0.1f, Freedom.Stretch)), Shortlisted, coarse.Grid);
        Candidate Climb(Placement start) => RefinementNear(start, guides).Climb(start, 0.5f, 0.2f, Freedom.Stretch);
        return [.. starts.Select(start => Climb(start.Placement))];
    }

    private Contest? Judge(GuideStack guides, List<Candidate> found)
    {
        if (found.Count == 0)
        {
            return null;
        }

        // A repeating pattern has peaks too close together for the coarse search to tell apart.
        Placement first = found.MaxBy(candidate => candidate.Score).Placement;
        Refinement fine = RefinementNear(first, guides);
        IEnumerable<Placement> nearby = fine.Moves(first.Orientation, 2.5f, Freedom.Rigid).Select(move => move(first));
        found = Distinct([.. found, .. nearby.Select(start => fine.Climb(start, 0.5f, 0.2f, Freedom.Stretch))], 1 + MostRivals, Grid);

        Evidence Weigh(Placement place) => RefinementNear(place, guides).Weigh(place);
        Evidence best = Weigh(found[0].Placement);
        IEnumerable<Placement> others = found.Skip(1).Select(other => other.Placement);
        return new Contest(found[0], [.. others.Where(other => best.LeadOver(Weigh(other)) < LeadOverRivals)]);
    }
}

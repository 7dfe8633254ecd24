using System.Numerics;
using SpadFast.Engine.Sources;

namespace SpadFast.Engine.Registration;

/// <summary>Where the array was found to look.</summary>
/// <param name="Corners">
/// For things far away. Rounded to a hundredth of a pixel, so that the printed corners give the same depth again.
/// </param>
/// <param name="Placement">Its position in the guide once the lens is undone, for the middle of the scene.</param>
/// <param name="SlackPixels">The smallest move of its edges, in array pixels, that clearly worsens the match in every direction.</param>
/// <param name="Guide">A guide from the middle of the stretch that was used.</param>
internal sealed record RegistrationResult(SensorCorners Corners, Placement Placement, float SlackPixels, int Guide);

/// <summary>Finds the array's place in the guide from a fixed leading stretch of a capture, or refuses.</summary>
internal static class Registrar
{
    public const int LeadingGuides = 34;

    /// <summary>Finer guides are averaged down. That keeps a table of their sums in cache, and exact enough for floats.</summary>
    private const int LongestSide = 400;

    /// <summary>Student's t by which the answer must beat a move of its edges, and the same place with less freedom.</summary>
    private const float LeadOverMoves = 1.5f, LeadOverSimpler = 4;

    /// <summary>Pixels that come out further from square than this are taken to be oblong.</summary>
    private const float OblongRatio = 1.15f;

    /// <summary>Uses all that the description says of the rig, its lag included, but for its corners.</summary>
    public static RegistrationResult Find(ICaptureSource source, CancellationToken cancellation = default)
    {
        RequireSize(source.Sensor);
        double lagSeconds = source.Sensor.PhotonLagPeriods * source.Sensor.GuidePeriodSeconds;
        var frame = new PinholeFrame(source.Sensor);
        var window = new FrameWindow(source);
        int[] chosen = ChooseGuides(source, window, lagSeconds);
        double[] timesSeconds = [.. chosen.Select(guide => source.GuideTime(guide) - lagSeconds)];
        var search = new ArraySearch(source, frame, window, timesSeconds, cancellation);
        using var pictures = new GuidePictures(source, frame, Vector2.Zero, frame.Size, LongestSide);
        var smear = new GuideSmear(source, window, pictures);
        var guides = new GuideStack(smear, timesSeconds, lagSeconds, LaneSet.First(chosen.Length), cancellation);

        Placement rough = Unrivalled(search, guides);
        Placement best = Polish(search.RefinementNear(rough, guides), rough, frame, search.Parallax);
        float slackCells = SlackCells(search.RefinementNear(best, guides), best);
        Quad inGuide = best.Corners(search.Grid.ArraySize).Moved(search.Parallax.FarAway).Moved(frame.ToGuide);
        SensorCorners corners = inGuide.ToCorners(point => new GuidePoint(Math.Round(point.X, 2), Math.Round(point.Y, 2)));
        return new RegistrationResult(corners, best, slackCells * search.Grid.CellPixels, chosen[chosen.Length / 2]);
    }

    public static void RequireSize(SensorDescription sensor)
    {
        if (Math.Min(Math.Min(sensor.Rows, sensor.Columns), Math.Min(sensor.GuideWidth, sensor.GuideHeight)) < PhotonStack.LeastSide)
        {
            throw Refusal($"an array of {sensor.Rows} x {sensor.Columns} and a guide of {sensor.GuideWidth} x {sensor.GuideHeight} "
                + $"are too small (the least side is {PhotonStack.LeastSide})");
        }
    }

    private static InvalidInputException Refusal(string reason) => new(
        $"sensor_corners \"auto\" cannot decide: {reason}. Give the corners, "
        + $"or take them from a capture whose first {LeadingGuides} guides show uneven objects that move across the whole view.");

    /// <summary>Spread over the first guides that have photons near their time.</summary>
    private static int[] ChooseGuides(ICaptureSource source, FrameWindow window, double lagSeconds)
    {
        bool HasPhotons(int guide) => window.Frames(source.GuideTime(guide) - lagSeconds).Any();
        int[] leading = [.. Enumerable.Range(0, source.GuideCount).Where(HasPhotons).Take(LeadingGuides)];
        int lanes = Math.Min(PhotonStack.MostLanes, leading.Length);
        return lanes > 0
            ? [.. Enumerable.Range(0, lanes).Select(lane => leading[lane * leading.Length / lanes])]
            : throw Refusal("no photon frame lies near a guide's time");
    }

    /// <summary>The best place, roughly, if it clearly beats every other.</summary>
    private static Placement Unrivalled(ArraySearch search, GuideStack guides)
    {
        (Candidate best, Placement[] rivals) = search.Decide(guides) ?? throw Refusal("the guides or the photons show nothing to match");
        string kind = rivals.All(rival => rival.Orientation == best.Placement.Orientation) ? "several" : "mirrored or turned";
        return rivals.Length == 0 ? best.Placement : throw Refusal($"{kind} places in the guide fit the photons about as well");
    }

    /// <summary>Nearly all arrays have square pixels and look straight on, and fewer free parameters put the corners closer.</summary>
    private static Placement Polish(Refinement fine, Placement rough, PinholeFrame frame, Parallax parallax)
    {
        // An array that is aimed off the camera's axis is seen in perspective. The focal length says by how much.
        if (frame.Focal != Vector2.Zero)
        {
            rough = rough with { Keystone = -frame.ToRay(parallax.FarAway(rough.Centre)) / frame.Focal };
        }

        Placement Squared(Placement place, Freedom freedom) =>
            fine.Climb(place with { Pitch = new(MathF.Sqrt(place.Pitch.X * place.Pitch.Y)) }, 0.5f, 0.06f, freedom).Placement;

        Placement stretched = fine.Climb(rough, 0.125f, 0.03f, Freedom.Stretch).Placement, square = Squared(stretched, Freedom.Rigid);
        float ratio = Math.Max(stretched.Pitch.X / stretched.Pitch.Y, stretched.Pitch.Y / stretched.Pitch.X);
        bool oblong = fine.Lead(stretched, square) >= (ratio > OblongRatio ? LeadOverMoves : LeadOverSimpler);
        Placement flat = oblong ? stretched : square;
        Placement tilted = fine.Climb(flat, 0.25f, 0.03f, oblong ? Freedom.Stretch | Freedom.Tilt : Freedom.Tilt).Placement;
        return fine.Settle(fine.Lead(tilted, flat) >= LeadOverSimpler ? tilted : flat);
    }

    private static float SlackCells(Refinement fine, Placement best)
    {
        foreach (float cells in (float[])[0.25f, 0.5f, 1, 2])
        {
            IEnumerable<Placement> moved = fine.Moves(best.Orientation, cells, Freedom.Rigid).Select(move => move(best));
            if (moved.All(other => other == best || fine.Lead(best, other) >= LeadOverMoves))
            {
                return cells;
            }
        }

        throw Refusal("the photons fit as well when the array is moved, turned or scaled by several pixels");
    }
}

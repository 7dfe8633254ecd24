using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;
using SpadFast.Engine.Steps;

namespace SpadFast.Engine.Schedules.Clips;

/// <summary>The motion step of one clip: which slices each frame takes, and the range motion between its frames.</summary>
internal sealed unsafe class ClipAlignment(Layout layout, EngineOptions options, IBackend backend, AlignedVolume aligned)
{
    private readonly SliceChooser chooser = new(layout, options, aligned);

    /// <summary>The clip's frames, and then the one that holds the photons after them.</summary>
    private readonly WindowFrame[] frames = new WindowFrame[ClipPlan.Length + 1];
    private readonly bool[] lit = new bool[ClipPlan.Length];
    private int count;
    private bool startsCapture;

    /// <summary>Forgets all range motion, so that a clip does not depend on the one before it.</summary>
    public void Begin(WindowFrame[] ring, long firstGuide, int guides)
    {
        (count, startsCapture) = (guides, firstGuide == 0);
        for (int index = 0; index <= count; index++)
        {
            frames[index] = ring[(firstGuide + index) % ring.Length];
            frames[index].Earlier.HasRangeMotion = frames[index].Later.HasRangeMotion = false;
        }
    }

    public void Choose(int index)
    {
        (WindowFrame frame, WindowFrame next) = (frames[index], frames[index + 1]);
        bool isFirst = startsCapture && index == 0;
        (PhotonPeriod period, Link link) = isFirst ? (next.Before, frame.Later) : (frame.Before, frame.Earlier);

        // The paper has no rule for a lone guide or an empty period.
        if (options.Paper && link.Seconds != 0 && period.Slices.Count > 0)
        {
            Link range = PublishedRangeMotion(index);
            aligned.Clear();
            float* motion = options.Alignment == Alignment.None ? null : link.Motion;
            PublishedShares.Add(aligned, period, isFirst, motion, range.HasRangeMotion ? range.RangeMotion : null);
        }
        else
        {
            frame.LagSeconds = chooser.AtGuide(frame, next.Before, isFirst);
        }

        lit[index] = aligned.PhotonFrames > 0;
    }

    public void ChooseBetween(int index, double timeSeconds, float* motion)
    {
        bool borrows = options.Paper && startsCapture && index == 0 && frames[1].Later.HasRangeMotion;
        chooser.Between(frames[index + 1].Before, frames[borrows ? 1 : index].Later, timeSeconds, motion);
    }

    /// <summary>Takes the range motion of each pair of frames from their depths, [frame, cell].</summary>
    public void Update(float* depths, CellGrid grid)
    {
        for (int index = 0; index < count; index++)
        {
            backend.Resample(depths + ((long)index * grid.Cells), grid, frames[index].Depth, layout.Coarse);
            if (index == 0 || !lit[index - 1] || !lit[index])
            {
                continue;
            }

            (WindowFrame earlier, WindowFrame later) = (frames[index - 1], frames[index]);
            later.UpdateRangeMotion(earlier, overRelax: !options.Paper);

            // Beyond the clip there is no depth, so the motion next to its end is taken to go on.
            if (index == 1 && !options.Paper)
            {
                Extend(earlier, later, earlier.Later, earlier.Earlier);
            }

            if (index == count - 1 && !options.Paper)
            {
                Extend(later, earlier, later.Earlier, later.Later);
            }
        }
    }

    /// <summary>
    /// A clip's first period has no depth at its start, and takes the next period's range motion. So does the period that
    /// guides 0 and 1 share: depths from the same photons differ by whatever motion was assumed, right or wrong.
    /// </summary>
    private Link PublishedRangeMotion(int index) => (startsCapture, index) switch
    {
        (true, 0) => frames[1].Later,
        (true, 1) or (false, 0) => frames[index + 1].Earlier,
        _ => frames[index].Earlier,
    };

    private static void Extend(WindowFrame frame, WindowFrame other, Link inner, Link outer)
    {
        outer.HasRangeMotion = false;
        if (outer.Seconds != 0)
        {
            outer.UpdateRangeMotion(frame.Depth, other.Depth, inner, outer.Seconds / inner.Seconds);
        }
    }
}

using SpadFast.Engine.Operations;
using SpadFast.Engine.Steps;
using SpadFast.Trainer.Data;
using static TorchSharp.torch;

namespace SpadFast.Trainer.Learning;

/// <summary>What training makes small. Errors are in working bins, and count only where there is a true depth.</summary>
internal static class Losses
{
    /// <summary>
    /// A depth this far off is as likely to be called right as wrong: for a candidate, and for the confidence. That is more lenient, so
    /// that it tells a wrong surface from the right one on a steep slope or in noise.
    /// </summary>
    private const float RightBins = 2, TrustedBins = 3.5f;

    public static (Tensor Loss, Scores Scores) Of(NetworkDesign design, NetworkRun run, Batch batch)
    {
        (Tensor loss, Scores scores) = AtPixels(run[design.Estimates[^1].Depth], run[design.Estimates[^1].Hints], batch);
        foreach ((int level, NetworkDesign.Estimate estimate) in design.Estimates.Index())
        {
            (Tensor truth, Tensor seen) = Known(batch.Truths[level]);
            (Tensor weights, Tensor candidates) = run.Choices[estimate.Picked];
            Tensor costs = (0.25f * Cost(run[estimate.Picked] - truth)) + (0.6f * Cost(run[estimate.Depth] - truth));
            loss += (seen * (costs + (0.15f * Surprise(weights, candidates - truth)))).mean() / design.Estimates.Count;
        }

        return (loss, scores);
    }

    /// <summary>Grows like a logarithm, so that a depth between two surfaces costs more than a bet on one of them.</summary>
    private static Tensor Cost(Tensor error)
    {
        Tensor size = error.abs();
        return (4 * size).add(1).log().mul(0.75f).add(size, 0.04f);
    }

    private static Tensor Rightness(Tensor error, float bins) => (error.detach() / bins).pow_(2).pow_(2).add_(1).reciprocal_();

    /// <summary>
    /// How little weight went to the right candidates. Unlike the cost, it still teaches when nearly all went to a wrong one.
    /// </summary>
    private static Tensor Surprise(Tensor weights, Tensor errors)
    {
        Tensor rightness = Rightness(errors, RightBins).add_(1e-4f);
        return -((weights * rightness).sum(1, keepdim: true) + 1e-6f).log();
    }

    private static (Tensor Truth, Tensor Seen) Known(Tensor truth) => (truth.nan_to_num(0), truth.isfinite().to(ScalarType.Float32));

    /// <summary>[crop, 4, y, x]: the cells around each sampled pixel.</summary>
    private static Tensor Corners(Tensor plane)
    {
        long side = plane.shape[2] - 1;
        Tensor upper = plane.narrow(2, 0, side), lower = plane.narrow(2, 1, side);
        return cat([upper.narrow(3, 0, side), upper.narrow(3, 1, side), lower.narrow(3, 0, side), lower.narrow(3, 1, side)], 1);
    }

    private static Tensor Factor(Tensor logs) => logs.clamp(-PlacePixels.LogLimit, PlacePixels.LogLimit).exp();

    /// <summary>Follows <see cref="PlacePixels"/>. The vote's winner has no gradient, so the votes learn from every cell's cost.</summary>
    private static (Tensor Loss, Scores Scores) AtPixels(Tensor cellDepth, Tensor hints, Batch batch)
    {
        Tensor[] hint = hints.split(1, dim: 1), pixel = batch.Pixels.split(1, dim: 1);
        (Tensor truth, Tensor seen) = Known(pixel[Example.PixelTruth]);
        (Tensor across, Tensor down) = (pixel[Example.Across], pixel[Example.Down]);
        Tensor nearness = cat([(1 - across) * (1 - down), across * (1 - down), (1 - across) * down, across * down], 1);
        Tensor distance = Enumerable.Range(0, 3).Select(ToneGap).Aggregate((sum, gap) => sum + gap);
        Tensor keenness = Corners(PlacePixels.UsualKeenness * Factor(hint[PlacePixels.Keenness]));
        Tensor votes = ((nearness + PlacePixels.Reach).log() + Corners(hint[PlacePixels.Bias]) - (keenness * distance)).softmax(1);

        Tensor depths = Corners(cellDepth), plain = depths.detach();
        Tensor isFlat = (plain.amax([1], true) - plain.amin([1], true)).lt(PlacePixels.FlatBins);
        Tensor winner = FirstHighest(votes.detach());
        Tensor tolerance = (winner * Corners(PlacePixels.UsualTolerance * Factor(hint[PlacePixels.Tolerance]))).sum(1, keepdim: true);
        Tensor apart = (plain - (winner * plain).sum(1, keepdim: true)) / tolerance;
        Tensor belonging = (apart.square().square() + 1).reciprocal();
        Tensor weights = where(isFlat, nearness, belonging * (nearness + PlacePixels.LeastWeight));
        Tensor error = ((weights * (depths - truth)).sum(1, keepdim: true) / weights.sum(1, keepdim: true));

        Tensor backing = where(isFlat, nearness, (votes * belonging).detach());
        Tensor chance = (backing * Corners(hint[PlacePixels.Trust].sigmoid())).sum(1, keepdim: true).clamp(1e-5f, 1 - 1e-5f);
        Tensor right = Rightness(error, TrustedBins) * seen;
        Tensor doubt = -((right * chance.log()) + ((1 - right) * (1 - chance).log())).mean();
        Tensor voting = (votes * Cost(plain - truth)).sum(1, keepdim: true) + Surprise(votes, plain - truth);
        Tensor loss = (seen * (Cost(error) + (0.4f * voting))).mean() + (0.5f * doubt);

        Tensor size = error.detach().abs() * seen;
        float off = size.gt(1.33f).to(ScalarType.Float32).mean().item<float>();
        return (loss, new Scores(Cost(size).mean().item<float>(), off, doubt.item<float>()));

        Tensor ToneGap(int tone)
        {
            Tensor colour = batch.Tones.narrow(1, tone, 1).add(hint[PlacePixels.Colour + tone], PlacePixels.ColourStep);
            return (Corners(colour) - pixel[Example.PixelTones + tone]).abs();
        }
    }

    /// <summary>1 for the first of the four that is highest, and 0 for the others.</summary>
    private static Tensor FirstHighest(Tensor votes)
    {
        Tensor ranked = votes - (1e-6f * arange(4).view(1, 4, 1, 1));
        Tensor highest = ranked.eq(ranked.amax([1], true)).to(ScalarType.Float32);
        return highest / highest.sum(1, keepdim: true);
    }
}

/// <summary>At guide pixels: the mean cost, the fraction that is over 4/3 of a bin off, and the cross-entropy of the confidence.</summary>
internal readonly record struct Scores(float Cost, float Off, float Doubt);

using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Steps;

/// <summary>
/// The layers of the learned prior, for the engine and for the trainer alike. A small U-Net reads the described histograms and the
/// guide, and picks among measured depths. Each refinement then doubles the grid and picks again. The network sees only differences
/// of depth and of tone, so it serves any range, number of bins or exposure.
/// </summary>
internal sealed class NetworkDesign
{
    private const int Narrow = 16, Usual = 32, Wide = 48;

    /// <summary>These bring a clear edge in the guide, and a doubling of the photons, to about 1.</summary>
    private const float ToneScale = 15, BrightnessScale = 2;

    private static readonly (int X, int Y)[] Cross = [(-1, 0), (1, 0), (0, -1), (0, 1)];
    private static readonly (int X, int Y)[] Ring = [.. Cross, (-1, -1), (1, -1), (-1, 1), (1, 1)];
    private static readonly (int X, int Y)[] FarRing = [.. Ring.Select(step => (2 * step.X, 2 * step.Y))];
    private static readonly (int X, int Y)[] Quarters = [(0, 0), (1, 0), (0, 1), (1, 1)];

    /// <summary>A cell's parent, the three cells that it faces, and the two behind it.</summary>
    private static readonly (int X, int Y)[] Parents = [.. Quarters, (-1, 0), (0, -1)];

    private readonly List<NetworkLayer> layers = [];
    private readonly List<Estimate> estimates = [];

    public NetworkDesign(int refinements)
    {
        var tones = new PlaneStack[refinements + 1];
        tones[^1] = Tones = new PlaneStack(refinements, 3);
        for (int level = refinements - 1; level >= 0; level--)
        {
            tones[level] = Mix(NetworkLayer.Halve, level, 3, Quartered(tones[level + 1], Shaping.None));
        }

        CoarseTones = tones[0];
        PlaneStack state = Start(CoarseTones);
        for (int level = 1; level <= refinements; level++)
        {
            state = Refine(state, tones[level - 1], tones[level]);
        }
    }

    /// <summary>In: the planes of <see cref="DescribeReturns"/>.</summary>
    public PlaneStack Returns { get; } = new(0, Described.Planes);

    /// <summary>In: the tones of <see cref="ReduceColour"/>, at the finest level.</summary>
    public PlaneStack Tones { get; }

    /// <summary>The tones at level 0. The first layers make them, and need nothing else.</summary>
    public PlaneStack CoarseTones { get; }

    public IReadOnlyList<NetworkLayer> Layers => layers;

    /// <summary>Out: one for each level from 0 up.</summary>
    public IReadOnlyList<Estimate> Estimates => estimates;

    /// <summary>The layers that have learned weights, in the order in which those are stored.</summary>
    public static NetworkLayer[] LearnedLayers() => [.. new NetworkDesign(1).Layers.Where(layer => layer.Name != NetworkLayer.Halve)];

    private static NetworkInput Active(PlaneStack state) => new(state.At(), state.Planes, Shaping.Rectify);

    private static NetworkInput Plain(StackRead read, int planes = 1) => new(read, planes, Shaping.None);

    private static NetworkInput Gap(StackRead read, StackRead reference, int planes = 1, float scale = 1) =>
        new(read, planes, Shaping.Squash, reference, scale);

    private static NetworkInput Unlikeness(StackRead tones, StackRead own) => new(tones, 3, Shaping.Distance, own, ToneScale);

    private static NetworkInput[] Quartered(PlaneStack finer, Shaping shaping) =>
        [.. Quarters.Select(quarter => new NetworkInput(finer.Read(Sampling.Finer, 0, quarter.X, quarter.Y), finer.Planes, shaping))];

    private static IEnumerable<NetworkInput> Gaps(
        PlaneStack stack, int plane, (int X, int Y)[] steps, StackRead reference, float scale = 1) =>
        steps.Select(step => Gap(stack.At(plane, step.X, step.Y), reference, 1, scale));

    private static IEnumerable<NetworkInput> Unlikenesses(PlaneStack tones, (int X, int Y)[] steps) =>
        steps.Select(step => Unlikeness(tones.At(0, step.X, step.Y), tones.At()));

    private static IEnumerable<NetworkInput> Depths(PlaneStack stack, int plane, (int X, int Y)[] steps) =>
        steps.Select(step => Plain(stack.At(plane, step.X, step.Y)));

    /// <summary>Level 0. Returns the state that the first refinement starts from.</summary>
    private PlaneStack Start(PlaneStack tones)
    {
        StackRead median = Returns.At(Described.Median), brightness = Returns.At(Described.Brightness);
        NetworkInput[] seen =
        [
            Gap(Returns.At(), median, Described.Depths),
            Plain(Returns.At(Described.Photons), Described.Planes - Described.Photons),
            .. Gaps(Returns, Described.Median, Cross, median),
            .. Gaps(Returns, Described.Low, FarRing, median),
            .. Gaps(Returns, Described.High, FarRing, median),
            .. Gaps(Returns, Described.PooledPeak, FarRing, median),
            .. Gaps(Returns, Described.Brightness, FarRing, brightness, BrightnessScale),
            Plain(tones.At()),
            .. Gaps(tones, 0, Cross, tones.At(), ToneScale),
            .. Unlikenesses(tones, [.. Ring, .. FarRing]),
        ];
        PlaneStack state = Mix("see", 0, Usual, seen);
        state = Spread("near", state);

        PlaneStack middle = Mix("down", -1, Wide, Quartered(state, Shaping.Rectify));
        middle = Spread("middle", middle);
        PlaneStack far = Mix("further", -2, Wide, Quartered(middle, Shaping.Rectify));
        far = Spread("far-2", Spread("far-1", far));
        middle = Spread("middle-again", Mix("back", -1, Wide, [Enlarged(far)], middle));
        PlaneStack context = Mix("narrow", -1, Usual, [Active(middle)]);
        state = Spread("near-again", Mix("up", 0, Usual, [Enlarged(context), Active(state)], state));

        NetworkInput[] measured =
        [
            Plain(Returns.At(), Described.Depths),
            .. Depths(Returns, Described.Peak, Cross),
            .. Depths(Returns, Described.PooledPeak, FarRing),
            .. Depths(Returns, Described.NearMode, FarRing[..4]),
            .. Depths(Returns, Described.FarMode, FarRing[..4]),
        ];
        PlaneStack picked = Choose("pick", 0, [Active(state)], measured, hints: 0).Depth;

        // The pick is compared with the photons again, and blended with its neighbours'.
        NetworkInput[] compared =
        [
            Active(state),
            Gap(Returns.At(), picked.At(), Described.Depths),
            .. Gaps(picked, 0, [.. Ring, .. FarRing], picked.At()),
            .. Unlikenesses(tones, Ring),
        ];
        state = Spread("settle", Mix("compare", 0, Usual, compared, state));
        Blend("blend", state, picked, [.. Ring, .. FarRing]);
        return state;
    }

    /// <summary>One level up. Every level has the same weights.</summary>
    private PlaneStack Refine(PlaneStack parentState, PlaneStack parentTones, PlaneStack tones)
    {
        int level = tones.Level;
        PlaneStack parent = estimates[^1].Depth;
        StackRead smooth = parent.Read(Sampling.Smooth);
        NetworkInput[] seen =
        [
            new(parentState.Read(Sampling.Smooth), Narrow, Shaping.None),
            .. Gaps(tones, 0, Cross, tones.At(), ToneScale),
            .. Unlikenesses(tones, Ring),
            Gap(smooth, parent.At()),
            Gap(Returns.At(Described.NearMode), smooth, 2),
        ];
        PlaneStack state = Spread("fine-near", Mix("fine-see", level, Narrow, seen));

        StackRead[] parents = [.. Parents.Select(step => parent.Read(Sampling.Facing, 0, step.X, step.Y))];
        StackRead[] measured =
        [
            Returns.At(Described.Low), Returns.At(Described.High), Returns.At(Described.NearMode), Returns.At(Described.FarMode),
        ];
        NetworkInput[] weighed =
        [
            Active(state),
            .. parents.Concat(measured[..2]).Select(depth => Gap(depth, smooth)),
            .. Quarters.Select(step => Unlikeness(parentTones.Read(Sampling.Facing, 0, step.X, step.Y), tones.At())),
            .. Quarters.Select(step => Gap(parentTones.Read(Sampling.Facing, 0, step.X, step.Y), tones.At(), 1, ToneScale)),
        ];
        PlaneStack scores = Mix("fine-weigh", level, Narrow + 8, weighed);
        NetworkInput[] candidates = [Plain(smooth), .. parents.Concat(measured).Select(depth => Plain(depth))];
        PlaneStack picked = Choose("fine-pick", level, [Active(scores)], candidates, hints: 0).Depth;

        NetworkInput[] compared = [Active(scores), .. Gaps(picked, 0, Ring, picked.At()), Gap(smooth, picked.At())];
        state = Spread("fine-settle", Mix("fine-compare", level, Narrow, compared, state));
        Blend("fine-blend", state, picked, Ring);
        return state;
    }

    private static NetworkInput Enlarged(PlaneStack coarser) => new(coarser.Read(Sampling.Smooth), coarser.Planes, Shaping.Rectify);

    /// <summary>A 1 x 1 layer.</summary>
    private PlaneStack Mix(string name, int level, int planes, NetworkInput[] inputs, PlaneStack? addend = null) =>
        Add(new NetworkLayer(name, 1, inputs, new PlaneStack(level, planes)) { Addend = addend });

    /// <summary>A 3 x 3 layer that adds to its own input.</summary>
    private PlaneStack Spread(string name, PlaneStack state) =>
        Add(new NetworkLayer(name, 3, [Active(state)], new PlaneStack(state.Level, state.Planes)) { Addend = state });

    private (PlaneStack Depth, PlaneStack Hints) Choose(string name, int level, NetworkInput[] inputs, NetworkInput[] candidates, int hints)
    {
        var depth = new PlaneStack(level, 1);
        return (depth, Add(new NetworkLayer(name, 1, inputs, new PlaneStack(level, hints)) { Candidates = candidates, Depth = depth }));
    }

    private void Blend(string name, PlaneStack state, PlaneStack picked, (int X, int Y)[] steps)
    {
        NetworkInput[] candidates = [Plain(picked.At()), .. Depths(picked, 0, steps)];
        (PlaneStack depth, PlaneStack hints) = Choose(name, state.Level, [Active(state)], candidates, PlacePixels.HintPlanes);
        estimates.Add(new Estimate(picked, depth, hints));
    }

    private PlaneStack Add(NetworkLayer layer)
    {
        layers.Add(layer);
        return layer.Target;
    }

    /// <summary>One level's depth before and after blending, and its hints for <see cref="PlacePixels"/>.</summary>
    public sealed record Estimate(PlaneStack Picked, PlaneStack Depth, PlaneStack Hints);
}

using SpadFast.Engine.Operations;
using SpadFast.Engine.Steps;
using static TorchSharp.torch;

namespace SpadFast.Trainer.Learning;

/// <summary>
/// The planes of one run of a <see cref="TorchNetwork"/>, each [crop, plane, y, x], and the ways in which layers read them.
/// </summary>
/// <param name="width">Cells at level 0.</param>
/// <param name="height">Cells at level 0.</param>
internal sealed class NetworkRun(long width, long height)
{
    /// <summary>No read steps further than this past a plane's edge.</summary>
    private const int Margin = 2;

    private readonly Dictionary<PlaneStack, Tensor> stacks = [];
    private readonly Dictionary<(PlaneStack, int Plane, int Planes, bool Learns), Tensor> padded = [];
    private readonly Dictionary<(StackRead, int Planes, int Level, bool Learns), Tensor> samples = [];
    private readonly Dictionary<PlaneStack, Tensor> rectified = [];

    /// <summary>For each depth that was chosen: the candidates' weights and depths.</summary>
    public Dictionary<PlaneStack, (Tensor Weights, Tensor Candidates)> Choices { get; } = [];

    public Tensor this[PlaneStack stack]
    {
        get => stacks[stack];
        set => stacks[stack] = value;
    }

    /// <summary>
    /// The channels of a layer with that target. Neighbours of one kind are shaped together, which saves many small steps.
    /// </summary>
    public Tensor Inputs(NetworkInput[] inputs, PlaneStack target)
    {
        List<Tensor> channels = [];
        for (int start = 0, end = 1; start < inputs.Length; start = end++)
        {
            while (end < inputs.Length && (inputs[end].Shaping, inputs[end].Scale) == (inputs[start].Shaping, inputs[start].Scale))
            {
                end++;
            }

            channels.Add(Shape(inputs[start..end], target));
        }

        return Joined(channels);
    }

    private static Tensor Joined(IEnumerable<Tensor> parts) => parts.ToArray() is var all && all.Length == 1 ? all[0] : cat(all, 1);

    private static Tensor Squash(Tensor values)
    {
        Tensor inverseRoot = values.abs().add_(1).rsqrt_();
        return values.mul_(inverseRoot).mul_(inverseRoot.sqrt_());
    }

    private Tensor Shape(NetworkInput[] inputs, PlaneStack target)
    {
        (Shaping shaping, float scale) = (inputs[0].Shaping, inputs[0].Scale);
        if (shaping == Shaping.None)
        {
            return Joined(inputs.Select(input => Sample(input.Value, input.Planes, target, learns: true)));
        }

        if (shaping == Shaping.Rectify)
        {
            return Joined(inputs.Select(input => Rectified(input, target)));
        }

        // Differences pass no gradient back. Each depth has a loss of its own, and this way costs far less.
        Tensor values = Joined(inputs.Select(input => Sample(input.Value, input.Planes, target, learns: false)));
        values = inputs.Length == 1 ? values.clone() : values;
        int first = 0;
        foreach (NetworkInput input in inputs)
        {
            int planes = shaping == Shaping.Distance ? input.Planes : 1;
            values.narrow(1, first, input.Planes).sub_(Sample(input.Reference!, planes, target, learns: false));
            first += input.Planes;
        }

        values = shaping == Shaping.Distance ? values.abs_().unflatten(1, inputs.Length, -1).sum(2) : values;
        return Squash(scale == 1 ? values : values.mul_(scale));
    }

    private Tensor Rectified(NetworkInput input, PlaneStack target)
    {
        PlaneStack stack = input.Value.Stack;
        if (input.Value != stack.At() || input.Planes != stack.Planes)
        {
            return Sample(input.Value, input.Planes, target, learns: true).relu();
        }

        return rectified.TryGetValue(stack, out Tensor? known) ? known : rectified[stack] = stacks[stack].relu();
    }

    private Tensor Sample(StackRead read, int planes, PlaneStack target, bool learns)
    {
        var key = (read, planes, target.Level, learns);
        return samples.TryGetValue(key, out Tensor? known) ? known : samples[key] = Resample(read, planes, target, learns);
    }

    private Tensor Resample(StackRead read, int planes, PlaneStack target, bool learns)
    {
        (long columns, long rows) = (target.Side((int)width), target.Side((int)height));
        Tensor source = learns ? stacks[read.Stack] : stacks[read.Stack].detach();
        source = planes == read.Stack.Planes ? source : source.narrow(1, read.Plane, planes);
        (long sourceRows, long sourceColumns) = (source.shape[2], source.shape[3]);
        switch (read.Sampling)
        {
            case Sampling.Smooth:
                return Doubling(rows, sourceRows).matmul(source.matmul(Doubling(columns, sourceColumns).t()));
            case Sampling.Finer:
                Tensor even = (sourceRows | sourceColumns) % 2 == 0 ? source : Padded().slice(2, Margin, -1, 1).slice(3, Margin, -1, 1);
                return even.slice(2, read.Dy, 2 * rows, 2).slice(3, read.Dx, 2 * columns, 2);
            case Sampling.Facing:
                return Picked(source, Faced(rows, read.Dy, sourceRows), Faced(columns, read.Dx, sourceColumns));
            case Sampling.Near when target.Level > read.Stack.Level:
                int shift = target.Level - read.Stack.Level;
                return Picked(source, Holding(rows, shift, read.Dy, sourceRows), Holding(columns, shift, read.Dx, sourceColumns));
            default:
                return (read.Dx, read.Dy) == (0, 0)
                    ? source
                    : Padded().narrow(2, Margin + read.Dy, rows).narrow(3, Margin + read.Dx, columns);
        }

        Tensor Padded()
        {
            var key = (read.Stack, read.Plane, planes, learns);
            return padded.TryGetValue(key, out Tensor? known)
                ? known
                : padded[key] = nn.functional.pad(source, [Margin, Margin, Margin, Margin], TorchSharp.PaddingModes.Replicate);
        }
    }

    private static Tensor Picked(Tensor source, long[] rows, long[] columns) =>
        source.index_select(3, tensor(columns).clone()).index_select(2, tensor(rows).clone());

    private static long[] Indices(long count, long limit, Func<int, long> index) =>
        [.. Enumerable.Range(0, (int)count).Select(cell => Math.Clamp(index(cell), 0, limit - 1))];

    private static long[] Faced(long count, int step, long limit) =>
        Indices(count, limit, cell => (cell / 2) + (((2 * (cell % 2)) - 1) * step));

    private static long[] Holding(long count, int shift, int step, long limit) => Indices(count, limit, cell => (cell >> shift) + step);

    /// <summary>[count, limit]: the weights of <see cref="Sampling.Smooth"/> along one axis.</summary>
    private static Tensor Doubling(long count, long limit)
    {
        var weights = new float[count * limit];
        long[] faced = Faced(count, 1, limit);
        for (int cell = 0; cell < count; cell++)
        {
            weights[(cell * limit) + (cell / 2)] += 0.75f;
            weights[(cell * limit) + faced[cell]] += 0.25f;
        }

        return tensor(weights, [count, limit]).clone();
    }
}

using SpadFast.Engine.Cpu;
using SpadFast.Engine.Hosting.Checks;
using SpadFast.Engine.Operations;

namespace SpadFast.Trainer.Data;

/// <summary>Lets the engine run up to the network, keeps what the network would be given, and skips the rest of each map.</summary>
internal sealed unsafe class FrontEndTap() : InterceptingBackend(CpuBackend.Create(threads: 1))
{
    private (int Side, float[] Planes)? described;

    public Queue<TappedMap> Maps { get; } = [];

    protected override void Intercept<T>(T operation, Action<IBackend, T> run)
    {
        if (operation is PlacePixels last && described is { } first)
        {
            float[] tones = new Span<float>(last.Tones, 3 * last.GridWidth * last.GridHeight).ToArray();
            Maps.Enqueue(new TappedMap(first.Side, first.Planes, last.GridWidth, tones, ReadGuide(last.Guide), last.Curve));
            described = null;
        }
        else if (described is null || operation is not (Convolve or ChooseDepth or WeighEvidence))
        {
            run(Inner, operation);
        }

        if (operation is DescribeReturns returns)
        {
            described = (returns.Grid.Width, new Span<float>(returns.Planes, Described.Planes * returns.Grid.Cells).ToArray());
        }
    }

    private static float[] ReadGuide(GuideImage guide)
    {
        var colours = new float[3 * guide.Width * guide.Height];
        for (int index = 0; index < colours.Length; index++)
        {
            int at = (index / 3 * guide.PixelStep) + (index % 3 % guide.Channels * guide.ChannelStep);
            colours[index] = guide.ValueBytes == 1 ? ((byte*)guide.Values)[at] : ((float*)guide.Values)[at];
        }

        return colours;
    }
}

/// <summary>The network's two inputs with their sides in cells, and the guide as [y, x, 3] with its curve.</summary>
internal sealed record TappedMap(int Side, float[] Returns, int FineSide, float[] Tones, float[] Guide, ToneCurve Curve);

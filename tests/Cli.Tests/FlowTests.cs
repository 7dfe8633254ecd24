using SpadFast.Formats.Arrays;
using SpadFast.Formats.Results;
using SpadFast.Tests;
using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

public sealed class FlowTests : IDisposable
{
    private const int Width = 71, Height = 53;

    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void The_flow_leads_from_a_to_b_as_dx_then_dy()
    {
        string a = Picture("a.png", 0, 0), b = Picture("b.png", 3, -1.5);
        Assert.True((double)Must("flow", a, b, "-o", scratch["flow.npy"], "--json").Json["seconds"] > 0);
        using ArrayFile file = ArrayFile.Open(scratch["flow.npy"]);
        Assert.Equal([Height, Width, 2], file.Shape);
        float[] middle = file.ReadAll().AsSpan(2 * ((Height / 2 * Width) + (Width / 2)), 2).ToArray();
        Assert.Equal(3, middle[0], 0.2);
        Assert.Equal(-1.5, middle[1], 0.2);
    }

    [Fact]
    public void Sizes_must_agree_and_no_file_is_lost()
    {
        string a = Picture("a.png", 0, 0), b = Picture("b.png", 1, 0);
        Run("flow", a, Picture("narrow.png", 0, 0, width: 40), "-o", scratch["flow.npy"]).AssertFailed(2, "40 x 53");
        Run("flow", a, b, "-o", b, "--force").AssertFailed(2, "input");
        Run("flow", a, b, "-o", scratch["narrow.png"]).AssertFailed(2, "--force");
    }

    private string Picture(string name, double right, double down, int width = Width)
    {
        byte Level(int pixel)
        {
            double x = (pixel % width) - right, y = (pixel / width) - down;
            double waves = Math.Sin((0.21 * x) + (0.08 * y)) + Math.Cos((0.27 * y) - (0.11 * x));
            return (byte)(128 + (50 * waves) + (20 * Math.Sin(0.006 * x * y)));
        }

        File.WriteAllBytes(scratch[name], PngWriter.Grey8([.. Enumerable.Range(0, width * Height).Select(Level)], width, Height));
        return scratch[name];
    }
}

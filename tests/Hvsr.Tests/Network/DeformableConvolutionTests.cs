using SpadFast.Hvsr.Checkpoints;
using SpadFast.Hvsr.Network;
using static TorchSharp.torch;

namespace SpadFast.Hvsr.Tests;

public sealed class DeformableConvolutionTests : TorchTest
{
    private const int Channels = 24, Groups = 3, Outputs = 5, Taps = 9;

    // Sums of 216 products of values up to 1, with positions rounded to float32.
    private const double Tolerance = 1e-4;

    private readonly Random random = new(7);
    private readonly float[] weight;
    private readonly float[] bias;

    public DeformableConvolutionTests() =>
        (weight, bias) = (Uniform(random, Outputs * Channels * Taps, -1, 1), Uniform(random, Outputs, -1, 1));

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 6)]
    [InlineData(7, 5)]
    [InlineData(31, 35)]
    public void Both_forms_match_plain_loops(int height, int width)
    {
        int pixels = height * width;
        float[] input = Uniform(random, pixels * Channels, -1, 1), offsets = Uniform(random, pixels * Groups * Taps * 2, -3, 3);
        float[] masks = Uniform(random, pixels * Groups * Taps, 0, 1);
        (offsets[0], offsets[3], offsets[4], offsets[5]) = (1e12f, -1e12f, 1, -1);
        Tensor[] tensors =
        [
            tensor(input, [height, width, Channels]),
            tensor(offsets, [height, width, Groups, Taps, 2]),
            tensor(masks, [height, width, Groups, Taps]),
        ];
        using Parameters parameters = NewParameters();
        var convolution = new DeformableConvolution(parameters, "layer");

        double[] expected = Plain(input, offsets, masks, height, width);

        AssertClose(expected, convolution.Apply(tensors[0], tensors[1], tensors[2]), Tolerance);
        AssertClose(expected, convolution.ApplyWithTensors(tensors[0], tensors[1], tensors[2]), Tolerance);
    }

    [Fact]
    public void Without_offsets_it_is_an_ordinary_convolution()
    {
        Tensor input = tensor(Uniform(random, 6 * 9 * Channels, -1, 1), [6, 9, Channels]);
        using Parameters parameters = NewParameters();

        Tensor output = new DeformableConvolution(parameters, "layer")
            .Apply(input, zeros([6, 9, Groups, Taps, 2]), ones([6, 9, Groups, Taps]));

        AssertClose(
            Values(new Convolution(parameters, "layer", Activation.None).Apply(input.permute(2, 0, 1).unsqueeze(0))), output, Tolerance);
    }

    private Parameters NewParameters() =>
        new(
            new Dictionary<string, Weight>
            {
                ["layer.weight"] = new([Outputs, Channels, 3, 3], weight),
                ["layer.bias"] = new([Outputs], bias),
            },
            CPU,
            ScalarType.Float32);

    private double[] Plain(float[] input, float[] offsets, float[] masks, int height, int width)
    {
        double Sample(int channel, double y, double x)
        {
            double sum = 0;
            for (double row = Math.Floor(y); row <= Math.Floor(y) + 1; row++)
            {
                for (double column = Math.Floor(x); column <= Math.Floor(x) + 1; column++)
                {
                    bool inside = row >= 0 && row < height && column >= 0 && column < width;
                    double share = (1 - Math.Abs(y - row)) * (1 - Math.Abs(x - column));
                    sum += inside ? share * input[((int)((row * width) + column) * Channels) + channel] : 0;
                }
            }

            return sum;
        }

        int pixels = height * width;
        double[] output = [.. bias.SelectMany(value => Enumerable.Repeat((double)value, pixels))];
        for (int pixel = 0; pixel < pixels; pixel++)
        {
            for (int term = 0; term < Channels * Taps; term++)
            {
                (int channel, int tap) = Math.DivRem(term, Taps);
                int at = (((pixel * Groups) + (channel / 8)) * Taps) + tap;
                double y = (pixel / width) + (tap / 3) - 1.0 + offsets[2 * at];
                double value = masks[at] * Sample(channel, y, (pixel % width) + (tap % 3) - 1.0 + offsets[(2 * at) + 1]);
                for (int filter = 0; filter < Outputs; filter++)
                {
                    output[(filter * pixels) + pixel] += weight[(filter * Channels * Taps) + term] * value;
                }
            }
        }

        return output;
    }
}

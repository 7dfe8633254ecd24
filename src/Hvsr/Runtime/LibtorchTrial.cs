using static TorchSharp.torch;

namespace SpadFast.Hvsr.Runtime;

/// <summary>Tries a convolution like the network's in libtorch, against plain loops.</summary>
internal static class LibtorchTrial
{
    /// <summary>Float32 rounds these sums by about 1e-6, and TF32 by about 1e-3.</summary>
    public const double Tolerance = 1e-4;

    private const int Channels = 64, Side = 20, Kernel = 3, Outputs = Side - Kernel + 1;

    /// <summary>The largest difference from the plain result. libtorch must be loaded.</summary>
    public static double Error(bool onCuda)
    {
        var random = new Random(1);
        float[] Seeded(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextSingle() - 0.5f)];
        float[] image = Seeded(Channels * Side * Side), weight = Seeded(Channels * Channels * Kernel * Kernel);
        using var scope = NewDisposeScope();
        Device device = onCuda ? TorchDevice.OpenCuda() : CPU;
        Tensor filters = tensor(weight, [Channels, Channels, Kernel, Kernel]).to(device).ChannelsLast();
        Tensor result = nn.functional.conv2d(tensor(image, [1, Channels, Side, Side]).to(device).ChannelsLast(), filters);
        float[] values = [.. result.cpu().contiguous().data<float>()];
        double worst = 0;
        for (int at = 0; at < values.Length; at++)
        {
            (int filter, int y, int x) = (at / (Outputs * Outputs), at / Outputs % Outputs, at % Outputs);
            double sum = 0;
            for (int term = 0; term < Channels * Kernel * Kernel; term++)
            {
                (int channel, int row, int column) = (term / (Kernel * Kernel), term / Kernel % Kernel, term % Kernel);
                float input = image[(((channel * Side) + y + row) * Side) + x + column];
                sum += (double)weight[(filter * Channels * Kernel * Kernel) + term] * input;
            }

            worst = Math.Max(worst, Math.Abs(values[at] - sum));
        }

        return worst;
    }
}

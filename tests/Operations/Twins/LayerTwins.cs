using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in Convolve a)
    {
        double[][] outputs = LayerOutputs(a);
        for (int at = 0, cells = a.Width * a.Height; at < a.Outputs * cells; at++)
        {
            a.Target[at] = (float)(outputs[at % cells][at / cells] + (a.Addend is null ? 0 : a.Addend[at]));
        }
    }

    public static void Run(in ChooseDepth a)
    {
        int count = a.CandidateChannels, width = a.Layer.Width, cells = width * a.Layer.Height;
        foreach ((int cell, double[] outputs) in LayerOutputs(a.Layer).Index())
        {
            double[] depths = InputChannels(a.Layer.Memory, a.Candidates, a.CandidateCount, cell % width, cell / width);
            double[] weights = Array.ConvertAll(outputs[..count], Math.Exp);
            a.Depth[cell] = (float)((weights.Zip(depths, (weight, depth) => weight * depth).Sum() / weights.Sum()) + outputs[count]);
            for (int output = count + 1; output < outputs.Length; output++)
            {
                a.Layer.Target[((output - count - 1) * cells) + cell] = (float)outputs[output];
            }
        }
    }

    /// <summary>[cell][output], without the addend.</summary>
    private static double[][] LayerOutputs(in Convolve a)
    {
        double[][] inputs = new double[a.Width * a.Height][], outputs = new double[inputs.Length][];
        for (int cell = 0; cell < inputs.Length; cell++)
        {
            inputs[cell] = InputChannels(a.Memory, a.Inputs, a.InputCount, cell % a.Width, cell / a.Width);
        }

        for (int cell = 0; cell < inputs.Length; cell++)
        {
            outputs[cell] = new double[a.Outputs];
            for (int output = 0; output < a.Outputs; output++)
            {
                outputs[cell][output] = LayerOutput(a, inputs, cell % a.Width, cell / a.Width, output);
            }
        }

        return outputs;
    }

    private static double LayerOutput(in Convolve a, double[][] inputs, int x, int y, int output)
    {
        float* bias = a.Weights + (output / Convolve.Block * a.BlockFloats) + (output % Convolve.Block);
        double sum = *bias;
        for (int tap = 0; tap < a.Size * a.Size; tap++)
        {
            (int ky, int kx) = Math.DivRem(tap, a.Size);
            (int row, int column) = (y + ky - (a.Size / 2), x + kx - (a.Size / 2));
            double[] channels = row >= 0 && row < a.Height && column >= 0 && column < a.Width ? inputs[(row * a.Width) + column] : [];
            for (int channel = 0; channel < channels.Length; channel++)
            {
                sum += channels[channel] * bias[Convolve.Block * (1 + (((ky * a.Channels) + channel) * a.Size) + kx)];
            }
        }

        return sum;
    }

    private static double[] InputChannels(float* memory, LayerInput* inputs, int count, int x, int y)
    {
        List<double> channels = [];
        foreach (LayerInput input in new Span<LayerInput>(inputs, count))
        {
            var values = new double[input.Planes];
            for (int plane = 0; plane < input.Planes; plane++)
            {
                double reference = ReadPlane(memory, input.Reference, input.Shaping == Shaping.Distance ? plane : 0, x, y);
                values[plane] = input.Scale * (ReadPlane(memory, input.Value, plane, x, y) - reference);
            }

            channels.AddRange(input.Shaping switch
            {
                Shaping.Rectify => values.Select(value => Math.Max(value, 0)),
                Shaping.Squash => values.Select(Squash),
                Shaping.Distance => [Squash(values.Sum(Math.Abs))],
                _ => values,
            });
        }

        return [.. channels];

        static double Squash(double value) => value / Math.Pow(1 + Math.Abs(value), 0.75);
    }

    private static double ReadPlane(float* memory, PlaneRead read, int index, int x, int y)
    {
        var plane = new Plane(memory + read.Offset + (index * read.Width * read.Height), read.Width, read.Height);
        return read.Offset < 0 ? 0 : read.Sampling switch
        {
            Sampling.Near => plane[(x >> read.Shift) + read.Dx, (y >> read.Shift) + read.Dy],
            Sampling.Facing => plane[(x / 2) + (Side(x) * read.Dx), (y / 2) + (Side(y) * read.Dy)],
            Sampling.Smooth => plane.Bilinear((x - 0.5) / 2, (y - 0.5) / 2),
            _ => plane[(2 * x) + read.Dx, (2 * y) + read.Dy],
        };

        static int Side(int place) => int.IsOddInteger(place) ? 1 : -1;
    }
}

using SpadFast.Engine;
using SpadFast.Hvsr.Network;

namespace SpadFast.Hvsr.Checkpoints;

/// <summary>One tensor of the network, in row-major order.</summary>
internal sealed record Weight(long[] Shape, float[] Values);

/// <summary>Reads the network's tensors from a checkpoint, and checks each against <see cref="NetworkLayout"/>.</summary>
internal static class HvsrWeights
{
    /// <summary>What the training wrapper puts before every name.</summary>
    public const string Prefix = "generator.";

    /// <summary>Every tensor of the layout, by its name there.</summary>
    public static Dictionary<string, Weight> Read(string path)
    {
        if (!File.Exists(path))
        {
            throw new InvalidInputException(
                $"{path}: no such weights file. HVSR needs its authors' hvsr_tartan.pth; docs/hvsr.md says where to get it.");
        }

        string subject = "this is not a readable PyTorch checkpoint";
        try
        {
            using FileStream file = File.OpenRead(path);
            using var checkpoint = new Checkpoint(file.CanSeek ? file : throw new InvalidDataException("it is a pipe, not a file"));
            var weights = new Dictionary<string, Weight>();
            foreach ((string name, long[] shape) in NetworkLayout.Tensors())
            {
                subject = $"tensor {Prefix}{name} cannot be used";
                weights[name] = ReadChecked(checkpoint, name, shape);
            }

            return weights;
        }
        catch (Exception error) when (error is InvalidDataException or IOException or OverflowException or UnauthorizedAccessException)
        {
            string reason = error switch
            {
                EndOfStreamException => "the file ends early, so download it again",
                OverflowException => "it states an impossible size",
                _ => error.Message.TrimEnd('.'),
            };
            throw new InvalidInputException($"{path}: {subject}: {reason}.", error);
        }
    }

    private static Weight ReadChecked(Checkpoint checkpoint, string name, long[] shape)
    {
        StoredTensor tensor = checkpoint.Tensors.GetValueOrDefault(Prefix + name) ?? checkpoint.Tensors.GetValueOrDefault(name)
            ?? throw new InvalidDataException($"it is missing from the file's {checkpoint.Tensors.Count} tensors. "
                + "HVSR needs hvsr_tartan.pth, not another network's weights");
        if (!tensor.Shape.SequenceEqual(shape))
        {
            throw new InvalidDataException(
                $"its shape is ({string.Join(", ", tensor.Shape)}), and HVSR needs ({string.Join(", ", shape)})");
        }

        float[] values = checkpoint.Read(tensor);
        return Array.TrueForAll(values, float.IsFinite)
            ? new Weight(shape, values)
            : throw new InvalidDataException("it holds NaN or infinity");
    }
}

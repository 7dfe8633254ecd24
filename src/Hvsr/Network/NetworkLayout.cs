namespace SpadFast.Hvsr.Network;

/// <summary>The name and shape of every tensor in HVSR. It needs no libtorch, so a wrong file is refused at once.</summary>
internal static class NetworkLayout
{
    /// <summary>Pixels along one side of the patch that a histogram covers.</summary>
    public const int Patch = Engine.Schedules.Clips.NetworkPlan.Patch;

    /// <summary>Pixels along one side of a feature.</summary>
    public const int FeatureStride = 4;

    public const int Channels = 64;
    public const int FlowLevels = 6;

    public static readonly string[] Branches = ["backward_1", "forward_1", "backward_2", "forward_2"];

    private static readonly int[] FlowChannels = [8, 32, 64, 32, 16, 2];

    public static List<(string Name, long[] Shape)> Tensors()
    {
        List<(string, long[])> tensors = [];

        void Convolution(string name, int inputs, int outputs = Channels, int kernel = 3)
        {
            tensors.Add(($"{name}.weight", [outputs, inputs, kernel, kernel]));
            tensors.Add(($"{name}.bias", [outputs]));
        }

        void Stack(string name, int inputs, int blocks)
        {
            Convolution($"{name}.main.0", inputs);
            for (int block = 0; block < blocks; block++)
            {
                Convolution($"{name}.main.2.{block}.conv1", Channels);
                Convolution($"{name}.main.2.{block}.conv2", Channels);
            }
        }

        (string, int, int)[] stages = [("hg_1", 3, 68), ("hg_2", 9, 132)];
        foreach ((string stage, int encoderInputs, int featureInputs) in stages)
        {
            tensors.Add(($"spynet.{stage}.mean", [1, 3, 1, 1]));
            tensors.Add(($"spynet.{stage}.std", [1, 3, 1, 1]));
            for (int level = 0; level < FlowLevels; level++)
            {
                for (int layer = 0; layer < FlowChannels.Length - 1; layer++)
                {
                    string name = $"spynet.{stage}.basic_module.{level}.basic_module.{layer}.conv";
                    Convolution(name, FlowChannels[layer], FlowChannels[layer + 1], kernel: 7);
                }
            }

            Convolution($"conv_guide_init.{stage}.0", encoderInputs);
            Convolution($"conv_guide_init.{stage}.2", Channels);
            Stack($"conv_guide_init.{stage}.4", Channels, 1);
            Convolution($"conv_guide_init.{stage}.5", Channels);
            Stack($"conv_guide_init.{stage}.7", Channels, 2);
            Stack($"feat_extract.{stage}", featureInputs, 5);
            for (int branch = 0; branch < Branches.Length; branch++)
            {
                string align = $"deform_align.{stage}.{Branches[branch]}";
                Convolution(align, 2 * Channels);
                Convolution($"{align}.conv_offset.0", (3 * Channels) + 4);
                Convolution($"{align}.conv_offset.2", Channels);
                Convolution($"{align}.conv_offset.4", Channels);
                Convolution($"{align}.conv_offset.6", Channels, 432);
                Stack($"backbone.{stage}.{Branches[branch]}", (branch + 2) * Channels, 7);
            }

            Stack($"reconstruction.{stage}", 5 * Channels, 5);
            Convolution($"final_pred.{stage}.0.upsample_conv", Channels, 4 * Channels);
            Convolution($"final_pred.{stage}.2.upsample_conv", Channels, 4 * Channels);
            Convolution($"final_pred.{stage}.4", Channels);
            Convolution($"final_pred.{stage}.6", Channels, 2);
        }

        return tensors;
    }
}

using SpadFast.Engine;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Simulation;
using SpadFast.Engine.Steps;
using SpadFast.Trainer;
using SpadFast.Trainer.Data;
using SpadFast.Trainer.Learning;
using static TorchSharp.torch;

namespace SpadFast.Tests;

public sealed class TrainingTests : IDisposable
{
    private readonly string root = Directory.CreateTempSubdirectory("spadfast-training").FullName;

    public void Dispose() => Directory.Delete(root, recursive: true);

    [Fact]
    public void A_run_that_is_stopped_and_resumed_gives_the_same_weights()
    {
        byte[] whole = Train("whole", stopAfter: 6), half = Train("parts", stopAfter: 3);
        Assert.NotEqual(whole, half);
        Assert.Equal(whole, Train("parts", stopAfter: 6));
    }

    [Fact]
    public void A_run_from_given_weights_stays_near_them_and_takes_no_other_runs_checkpoint()
    {
        string start = Path.Combine(root, "start.f16");
        File.WriteAllBytes(start, LearnedWeights.ToFile(LearnedWeights.Shipped()));
        Assert.True(Moved(Train("one", stopAfter: 6)) > 0.1f);
        Assert.InRange(Moved(Train("one", stopAfter: 6, start)), 1e-6f, 0.01f);

        static float Moved(byte[] file) =>
            LearnedWeights.FromFile(file).Zip(LearnedWeights.Shipped(), (one, other) => Math.Abs(one - other)).Max();
    }

    [Theory]
    [InlineData("short.f16", "has 10 bytes")]
    [InlineData(Training.WeightsFile, "would overwrite")]
    public void Weights_that_cannot_be_started_from_are_refused(string name, string message)
    {
        var options = new TrainingOptions { Folder = root, StartFrom = Path.Combine(root, name) };
        File.WriteAllBytes(options.StartFrom, new byte[10]);
        Assert.Contains(message, Assert.Throws<InvalidInputException>(() => Training.ReadStart(options)).Message);
    }

    [Fact]
    public void A_few_steps_on_one_batch_lower_its_loss()
    {
        Example example = FewScenes.Examples.First(each => each.Refinements == 2);
        using IDisposable scope = NewDisposeScope();
        var network = new TorchNetwork(TorchNetwork.FirstWeights(new Dice(1)));
        var optimiser = new Optimiser(network);
        List<float> losses = [];
        for (int step = 0; step < 24; step++)
        {
            using IDisposable stepScope = NewDisposeScope();
            Tensor loss = Loss(network, Batch.Whole(example));
            loss.backward();
            optimiser.Step(rate: 0.5f);
            losses.Add(loss.item<float>());
        }

        Assert.InRange(losses[^1], 0, 0.9f * losses[0]);
    }

    [Fact]
    public void The_shipped_weights_beat_untrained_ones_on_unseen_scenes()
    {
        Example[] examples = FewScenes.Examples;
        using IDisposable scope = NewDisposeScope();
        float Total(float[] weights) => examples.Take(6).Sum(each => Loss(new TorchNetwork(weights), Batch.Whole(each)).item<float>());
        Assert.InRange(Total(LearnedWeights.Shipped()), 0, 0.6f * Total(TorchNetwork.FirstWeights(new Dice(1))));
    }

    [Fact]
    public void Crops_keep_their_truth_in_line_with_their_photons()
    {
        Example[] examples = FewScenes.Examples;
        using IDisposable scope = NewDisposeScope();
        Batch[] batches = [.. Enumerable.Range(0, 20).Select(index => Batch.Draw(examples, new Dice(5, index)))];
        double Near(Func<Tensor, Tensor> move) => batches.Average(batch =>
            (batch.Returns.narrow(1, Described.PooledPeak, 1) - move(batch.Truths[0])).abs().lt(1)
                .to(ScalarType.Float32).mean().item<float>());
        Assert.True(Near(truth => truth) > Near(truth => truth.roll(1, 2)));
        Assert.True(Near(truth => truth) > Near(truth => truth.transpose(2, 3)) + 0.1);
    }

    [Fact]
    public void Stored_examples_read_back_as_they_were_made()
    {
        var options = new TrainingOptions { Folder = root, Scenes = 1, Seed = 77 };
        Example[] made = ExampleStore.MakeOrRead(options, TextWriter.Null), read = ExampleStore.MakeOrRead(options, TextWriter.Null);
        Assert.Equal(FewScenes.Examples[0].Returns, made[0].Returns);
        Assert.Equal(made.SelectMany(Planes), read.SelectMany(Planes));

        static float[][] Planes(Example example) => [example.Returns, example.Tones, example.Pixels, .. example.Truths];
    }

    [Theory]
    [InlineData("--steps", "needs a value")]
    [InlineData("--steps many", "whole number")]
    [InlineData("--epochs 3", "no argument '--epochs'")]
    public void A_bad_argument_is_named(string line, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidInputException>(() => TrainingOptions.Parse(line.Split(' '))).Message);

    private static Tensor Loss(TorchNetwork network, Batch batch)
    {
        var design = new NetworkDesign(batch.Refinements);
        return Losses.Of(design, network.Run(design, batch.Returns, batch.Tones), batch).Loss;
    }

    private byte[] Train(string name, int stopAfter, string? start = null)
    {
        string folder = Directory.CreateDirectory(Path.Combine(root, name)).FullName;
        var options = new TrainingOptions { Folder = folder, Steps = 6, StopAfter = stopAfter, StartFrom = start };
        Training.Run(options, FewScenes.Examples, TextWriter.Null);
        return File.ReadAllBytes(Path.Combine(folder, Training.WeightsFile));
    }
}

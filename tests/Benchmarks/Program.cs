using SpadFast.Benchmarks;
using SpadFast.Benchmarks.Accuracy;
using SpadFast.Benchmarks.Cores;
using SpadFast.Benchmarks.Cuda;
using SpadFast.Benchmarks.Kernels;
using SpadFast.Benchmarks.Scaling;
using SpadFast.Benchmarks.Streaming;

const string Usage = """
    Usage: ./build.sh bench NAME

      kernels    Each kernel at each vector width beside its scalar twin. Kernels may be named; --dry only checks that each runs
      cuda       Each CUDA kernel's instructions, traffic and launches for a map, and a card's modelled time
      scaling    Threads, frames, bins and vector widths, as ratios to the paper's simulation
      cores      The gain from 2 cores, measured, and from up to 64, by a model that replays the measured work
      sensors    Maps a second for the paper's simulation and its three sensors
      realtime   Each sensor fed by the clock: lost frames and delay. Fails if one falls behind
      soak       10,000 tiny guides, or with "kestrel" that sensor's. Fails if memory grows or anything is allocated
      priors     The error of the learned and the guided prior, in rooms and on flat scenes
      steps      The error of depth with each step of the method left out
      corners    The error of sensor_corners "auto" on arrays placed at random
    """;

Func<bool>? benchmark = args switch
{
    ["kernels", .. string[] names] => () => KernelBenchmark.Run(names),
    ["cuda", .. string[] words] => () => CudaBenchmark.Run(words),
    ["scaling"] => ScalingBenchmark.Ratios,
    ["cores"] => CoresBenchmark.Run,
    ["priors"] => PriorsBenchmark.Run,
    ["sensors"] => ScalingBenchmark.Sensors,
    ["realtime"] => RealTimeBenchmark.Run,
    ["soak"] => () => SoakBenchmark.Run(SoakBenchmark.Tiny),
    ["soak", "kestrel"] => () => SoakBenchmark.Run(Workload.KestrelRaw),
    ["steps"] => StepsBenchmark.Run,
    ["corners"] => RegistrationBenchmark.Run,
    _ => null,
};

if (args is ["trial", string trial])
{
    Trial.Serve(trial);
    return 0;
}

if (benchmark is null)
{
    Console.Error.WriteLine(Usage);
    return 2;
}

Report.Machine();
return benchmark() ? 0 : 1;

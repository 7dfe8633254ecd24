using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using SpadFast.Cli;
using SpadFast.Engine;
using SpadFast.Formats.Arrays;

namespace SpadFast.Native;

/// <summary>The Python module's side of a call. Any thread may call these, and a result that is not 0 ends the run.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct PythonHost
{
    /// <summary>Fills a box of an array: its number in the request, the box's start and size, and the bytes.</summary>
    public readonly delegate* unmanaged<int, long*, long*, byte*, int> Read;

    /// <summary>Takes the next map: the number of maps in all, their height and width, its depth and its confidence.</summary>
    public readonly delegate* unmanaged<int, int, int, float*, float*, int> TakeMap;

    /// <summary>Maps done, and maps in all.</summary>
    public readonly delegate* unmanaged<long, long, int> Progress;

    /// <summary>Takes what the command prints with --json, as UTF-8.</summary>
    public readonly delegate* unmanaged<byte*, int> Finish;

    /// <summary>The module sets it to stop the run.</summary>
    public readonly int Stop;
}

/// <summary>spadfast.reconstruct: the reconstruct command, run inside Python's process on that process's arrays.</summary>
internal sealed unsafe class PythonCall(PythonHost* host) : IReconstructHost
{
    private const int StopCheckMilliseconds = 20;

    private readonly Dictionary<string, NumericArray> arrays = [];

    public IReadOnlyDictionary<string, NumericArray> Arrays => arrays;

    /// <param name="requestJson">The command's "arguments", and the "arrays" that stand for files.</param>
    public void Run(string requestJson)
    {
        JsonNode request = JsonNode.Parse(requestJson)!;
        foreach (JsonNode? array in request["arrays"]!.AsArray())
        {
            arrays.Add((string)array!["key"]!, Describe(array, number: arrays.Count));
        }

        using var output = new StringWriter();
        using var stop = new CancellationTokenSource();
        string[] arguments = ["reconstruct", "--json", .. request["arguments"]!.AsArray().Select(argument => (string)argument!)];
        Task run = Task.Factory.StartNew(
            () => CommandRunner.Run([new ReconstructCommand(this)], arguments, new Terminal(output, TextWriter.Null), stop.Token),
            TaskCreationOptions.LongRunning);
        while (!run.Wait(StopCheckMilliseconds))
        {
            if (Volatile.Read(in host->Stop) != 0)
            {
                stop.Cancel();
            }
        }

        fixed (byte* json = Encoding.UTF8.GetBytes($"{output}\0"))
        {
            Check(host->Finish(json));
        }
    }

    public void TakeMap(int maps, SensorDescription sensor, ReadOnlySpan<float> depthMetres, ReadOnlySpan<float> confidence)
    {
        fixed (float* depth = depthMetres, trust = confidence)
        {
            Check(host->TakeMap(maps, sensor.GuideHeight, sensor.GuideWidth, depth, trust));
        }
    }

    public void ShowProgress(int mapsDone, int maps) => Check(host->Progress(mapsDone, maps));

    // The module keeps the exception that made it fail, and raises that one.
    private static void Check(int result)
    {
        if (result != 0)
        {
            throw new OperationCanceledException();
        }
    }

    private static long[]? Sizes(JsonNode? list) => list is null ? null : [.. list.AsArray().Select(size => (long)size!)];

    private PythonArray Describe(JsonNode array, int number)
    {
        ElementType type = ElementTypes.Of(((string)array["kind"]!)[0], (long)array["item_bytes"]!)!.Value;
        return new PythonArray((string)array["key"]!, Sizes(array["shape"])!, type, (bool)array["column_major"]!)
        {
            Host = host,
            Number = number,
            Chunk = Sizes(array["chunks"]),
        };
    }

    private sealed class PythonArray(string name, long[] shape, ElementType type, bool columnMajor)
        : NumericArray(name, shape, type, columnMajor)
    {
        public required PythonHost* Host { get; init; }

        public required int Number { get; init; }

        public required long[]? Chunk { get; init; }

        protected override long[]? StoredChunk => Chunk;

        protected override void ReadStored(long[] start, long[] count, Span<byte> bytes)
        {
            fixed (long* first = start, sizes = count)
            fixed (byte* values = bytes)
            {
                Check(Host->Read(Number, first, sizes, values));
            }
        }
    }
}

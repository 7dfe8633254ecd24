using System.Runtime.InteropServices;
using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Hosting.Checks;

/// <summary>
/// Runs each operation on a reference in host memory and on a candidate, from the same input, and compares all that
/// they wrote. The schedule goes on with the reference's results, so one wrong kernel does not spoil the others' marks.
/// </summary>
/// <remarks>
/// The schedule gets made-up addresses: <see cref="Tag"/> + (buffer &lt;&lt; 32) + offset. They can be found among any
/// operation's words, since neither half looks like a size or a setting.
/// </remarks>
internal sealed unsafe class LockstepBackend(IBackend reference, IBackend candidate) : InterceptingBackend(reference)
{
    private const long Tag = 0x5AFE_0000_8000_0000;

    private readonly List<Pair> pairs = [];

    /// <summary>By operation, over all its calls.</summary>
    public Dictionary<string, Agreement> Agreements { get; } = [];

    public override void* Allocate(long bytes)
    {
        int roundedBytes = checked((int)bytes + sizeof(long)) & -sizeof(long);
        pairs.Add(new Pair((nint)Inner.Allocate(roundedBytes), (nint)candidate.Allocate(roundedBytes), roundedBytes));
        pairs[^1].Content.Fill(-1);
        return (void*)(Tag + ((pairs.Count - 1L) << 32));
    }

    public override void Upload(void* target, void* hostSource, long bytes)
    {
        Pair pair = Find((long)target, out long offset)!;
        Inner.Upload((void*)(pair.Host + offset), hostSource, bytes);
        pair.WasUploaded = true;
    }

    public override void Download(void* hostTarget, void* source, long bytes) =>
        Inner.Download(hostTarget, (void*)(Find((long)source, out long offset)!.Host + offset), bytes);

    public override void Copy(void* target, void* source, long bytes) =>
        Download((void*)(Find((long)target, out long offset)!.Host + offset), source, bytes);

    public override void Dispose()
    {
        candidate.Dispose();
        base.Dispose();
    }

    protected override void Intercept<T>(T operation, Action<IBackend, T> run)
    {
        List<Pair> reached = [];
        T onCandidate = operation;
        Translate(new Span<int>(&operation, sizeof(T) / sizeof(int)), new Span<int>(&onCandidate, sizeof(T) / sizeof(int)), reached);
        List<(Pair Pair, int[] Before)> buffers = [], tables = [];
        for (int index = 0; index < reached.Count; index++)
        {
            // Only a table from the host can hold more addresses, and no operation writes to one.
            Pair pair = reached[index];
            int[] before = pair.Content.ToArray(), sent = pair.WasUploaded ? [.. before] : before;
            (pair.WasUploaded && Translate(pair.Content, sent, reached) ? tables : buffers).Add((pair, before));
            candidate.Upload((int*)pair.Twin, sent);
        }

        run(Inner, operation);
        SortEvents(operation);
        int[][] expected = [.. buffers.Select(buffer => buffer.Pair.Content.ToArray())];
        run(candidate, onCandidate);
        buffers.ForEach(buffer => candidate.Download((void*)buffer.Pair.Host, (void*)buffer.Pair.Twin, buffer.Pair.Bytes));
        candidate.Wait();
        SortEvents(operation);

        Agreement agreement = Agreements.GetValueOrDefault(typeof(T).Name);
        foreach ((int index, (Pair pair, int[] before)) in buffers.Index())
        {
            agreement += Agreement.Of(before, expected[index], pair.Content);
            expected[index].CopyTo(pair.Content);
        }

        Agreements[typeof(T).Name] = agreement;
        tables.ForEach(table => table.Before.CopyTo(table.Pair.Content));
    }

    /// <summary>A slice's events are the one result whose order is free.</summary>
    private static void SortEvents<T>(T operation)
    {
        if (operation is not BinPhotons binning)
        {
            return;
        }

        int room = 0;
        foreach (SliceSource source in new Span<SliceSource>(binning.Sources, binning.Slices))
        {
            room += source.Binary is null ? source.Starts[binning.Pixels] : binning.Pixels * Math.Min(source.Frames, binning.Bins);
        }

        for (nint pixel = 0; pixel < binning.Pixels; pixel++)
        {
            int* starts = binning.Starts + (pixel * (binning.Slices + 1));
            for (int slice = 0; slice < binning.Slices; slice++)
            {
                // A faulty device may have written anything.
                int start = Math.Clamp(starts[slice], 0, room), end = Math.Clamp(starts[slice + 1], start, room);
                new Span<PhotonEvent>(binning.Events + start, end - start).Sort((first, second) => first.Bin.CompareTo(second.Bin));
            }
        }
    }

    /// <summary>Puts each side's real addresses into its copy of the same words. False if there was none.</summary>
    private bool Translate(Span<int> forReference, Span<int> forCandidate, List<Pair> reached)
    {
        Span<long> host = MemoryMarshal.Cast<int, long>(forReference), twin = MemoryMarshal.Cast<int, long>(forCandidate);
        bool found = false;
        for (int index = 0; index < host.Length; index++)
        {
            if (Find(host[index], out long offset) is Pair pair)
            {
                (host[index], twin[index], found) = (pair.Host + offset, pair.Twin + offset, true);
                if (!reached.Contains(pair))
                {
                    reached.Add(pair);
                }
            }
        }

        return found;
    }

    private Pair? Find(long address, out long offset)
    {
        long index = (address - Tag) >> 32;
        offset = (uint)(address - Tag);
        return index >= 0 && index < pairs.Count && offset < pairs[(int)index].Bytes ? pairs[(int)index] : null;
    }

    /// <summary>One buffer in both memories.</summary>
    private sealed class Pair(nint host, nint twin, int bytes)
    {
        public nint Host => host;

        public nint Twin => twin;

        public int Bytes => bytes;

        public bool WasUploaded { get; set; }

        public Span<int> Content => new((void*)host, bytes / sizeof(int));
    }
}

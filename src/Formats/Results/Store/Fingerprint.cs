using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SpadFast.Formats.Results;

/// <summary>CRC-32C sums that catch accidents, not forgery. Stored results hold them, so they can never change.</summary>
internal static class Fingerprint
{
    private const int SampleBytes = 4096;
    private const int SamplesPerSeries = 32;
    private const int MostFiles = 8;

    /// <summary>Of a map's depth, then its confidence.</summary>
    public static uint OfMap(ReadOnlySpan<float> depth, ReadOnlySpan<float> confidence) =>
        ~Add(Add(uint.MaxValue, MemoryMarshal.AsBytes(depth)), MemoryMarshal.AsBytes(confidence));

    /// <summary>The same for any copy of some series of files, and quick for any size: it sums evenly spread samples.</summary>
    public static string OfContent(params ReadOnlySpan<string[]> series)
    {
        uint sum = uint.MaxValue;
        var sample = new byte[SampleBytes];
        foreach (string[] paths in series)
        {
            int files = Math.Min(paths.Length, MostFiles), samples = SamplesPerSeries / files;
            for (long index = 0; index < files; index++)
            {
                string path = paths[index * (paths.Length - 1) / Math.Max(files - 1, 1)];
                using SafeFileHandle file = File.OpenHandle(path, share: FileShare.ReadWrite);
                long length = RandomAccess.GetLength(file);
                sum = BitOperations.Crc32C(sum, (ulong)length);
                for (int step = 0; step < samples; step++)
                {
                    long offset = Math.Max(length - SampleBytes, 0) * step / (samples - 1);
                    sum = Add(sum, sample.AsSpan(0, RandomAccess.Read(file, sample, offset)));
                }
            }
        }

        return $"{~sum:x8}";
    }

    /// <summary>Changes when any of the files is written to: of every one's length and time.</summary>
    public static string OfState(params ReadOnlySpan<string[]> series)
    {
        uint sum = uint.MaxValue;
        foreach (string[] paths in series)
        {
            foreach (string path in paths)
            {
                var file = new FileInfo(path);
                bool isLink = file.Attributes.HasFlag(FileAttributes.ReparsePoint);
                file = isLink ? file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file : file;
                sum = BitOperations.Crc32C(BitOperations.Crc32C(sum, (ulong)file.Length), (ulong)file.LastWriteTimeUtc.Ticks);
            }
        }

        return $"{~sum:x8}";
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static uint Add(uint sum, ReadOnlySpan<byte> bytes)
    {
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
        {
            sum = BitOperations.Crc32C(sum, word);
        }

        foreach (byte value in bytes[(bytes.Length & ~7)..])
        {
            sum = BitOperations.Crc32C(sum, value);
        }

        return sum;
    }
}

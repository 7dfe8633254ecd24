using System.Buffers.Binary;
using System.Text;
using SpadFast.Engine;

namespace SpadFast.Formats.Tests;

/// <summary>Feeds seeded mutations of good inputs to a parser. SPADFAST_FUZZ_CASES and SPADFAST_FUZZ_SEED change the run.</summary>
internal static class Fuzzer
{
    private static readonly long[] Extremes =
    [
        0, 1, 2, 3, 8, -1, 127, 128, 255, 256, 32767, 65535, 65536, 1 << 24,
        int.MaxValue, int.MinValue, 1L << 32, long.MaxValue, long.MinValue,
    ];

    public static int Seed => Setting("SPADFAST_FUZZ_SEED") ?? 1;

    /// <summary>Every input must give a result or the format error, within a bound on memory. Both must occur.</summary>
    /// <param name="seeds">Good inputs.</param>
    /// <param name="words">Text to splice in, for parsers of text.</param>
    /// <param name="quickCases">How many to try by default.</param>
    /// <param name="mostBytes">What one case may allocate.</param>
    /// <param name="parse">The parser.</param>
    public static void Run(byte[][] seeds, string[] words, int quickCases, long mostBytes, Action<byte[]> parse)
    {
        Assert.NotEmpty(seeds);
        (int cases, int refused) = (Setting("SPADFAST_FUZZ_CASES") ?? quickCases, 0);
        var random = new Random(Seed);
        for (int index = 0; index < cases; index++)
        {
            byte[] input = seeds[index % seeds.Length];
            for (int changes = 1 + random.Next(3); changes > 0 && input.Length > 0; changes--)
            {
                input = Mutate(input, words, random);
            }

            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception error = Record.Exception(() => parse(input));
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            refused += error is null ? 0 : 1;
            if (error is not (null or InvalidInputException) || allocated > mostBytes)
            {
                string kept = Path.GetTempFileName();
                File.WriteAllBytes(kept, input);
                Assert.Fail($"Case {index} of seed {Seed}, kept as {kept}, allocated {allocated:N0} bytes and threw {error}");
            }
        }

        Assert.InRange(refused, 1, cases - 1);
    }

    public static int? Setting(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out int value) ? value : null;

    private static byte[] Mutate(byte[] original, string[] words, Random random)
    {
        // Headers and directories lie at the ends of a file.
        int near = random.Next(Math.Min(original.Length, 320));
        int at = random.Next(4) switch { 0 or 1 => near, 2 => original.Length - 1 - near, _ => random.Next(original.Length) };
        int end = Math.Min(original.Length, at + random.Next(12));
        byte[] bytes = [.. original];
        switch (random.Next(words.Length > 0 ? 24 : 10))
        {
            case 0:
                return bytes[..at];
            case 1:
                return [.. bytes[..(random.Next(2) == 0 ? at : end)], .. bytes[(random.Next(2) == 0 ? at : end)..]];
            case 2 or 3:
                bytes[at] ^= (byte)(1 << random.Next(8));
                return bytes;
            case 4 or 5:
                bytes[at] = (byte)(random.Next(2) == 0 ? random.Next(256) : random.Next(18));
                return bytes;
            case < 10:
                int size = 1 << random.Next(4);
                byte[] number = new byte[8];
                long value = random.Next(4) == 0 ? random.Next(original.Length) : Extremes[random.Next(Extremes.Length)];
                BinaryPrimitives.WriteInt64LittleEndian(number, value);
                Array.Reverse(number, 0, random.Next(2) * size);
                at -= at % Math.Min(size, 2);
                number.AsSpan(0, Math.Min(size, bytes.Length - at)).CopyTo(bytes.AsSpan(at));
                return bytes;
            default:
                byte[] word = Encoding.UTF8.GetBytes(words[random.Next(words.Length)]);
                return [.. bytes[..at], .. word, .. bytes[(random.Next(2) == 0 ? at : end)..]];
        }
    }
}

using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using SpadFast.Engine.Sources;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;
using SpadFast.Formats.Captures;
using SpadFast.Formats.Files;
using SpadFast.Formats.Images;
using SpadFast.Formats.Text;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests;

[Collection(nameof(Samples))]
public sealed class FuzzTests(Samples samples)
{
    private const long LittleMemory = 64 << 20;

    private static readonly string[] TextWords =
    [
        "\"", "'", "“", "\\", "\\u", "\\ud800", ",", ";", ":", "\t", "\n", "\r", " ", "#", "//", "/*", "*/", "[", "]", "{", "}",
        "[[[[[[[[[[[[", "-", ".", "e", "*", "\0", "\uFEFF", "0", "-1", "9", "1,5", "1,250", "1e308", "1e-308", "1e23", "1e26",
        "99999999999", "NaN", "Infinity", "null", "true", "ms", "hours", "23:59:59", "9999-12-31T", "|", "(", ")",
    ];

    private static readonly string[] KeyWords =
    [
        "", "0", "1", "-1", "2", "3", "0.5", "7", "24", "1e-12", "1e-6", "1e6", "1e12", "65535", "65536", "2147483647", "NaN",
        "-Infinity", "null", "true", "auto", "kestrel", "vl53l8", "rggb", "uint16", ">f4",
        "yx", "yxb", "fyx", "xyf", "bxyf", "yxbf", "fyxc", "f(yx)b", "(fyxb)", "0:1", ":", "0.3:", "9:10", "[1, 2]",
        "[[0, 0], [16, 0], [16, 12], [0, 12]]", "[[0, 0], [1e300, 0], [1e300, 1], [0, 1]]",
    ];

    [Theory]
    [InlineData("*.npy")]
    [InlineData("*.npz")]
    [InlineData("v4.mat")]
    [InlineData("v5-*.mat")]
    [InlineData("v73.mat")]
    [InlineData("*.h5")]
    [InlineData("*.tif")]
    [InlineData("*.png")]
    [InlineData("*.bmp")]
    [InlineData("*.p?m")]
    public void Our_parsers_give_a_result_or_the_format_error(string pattern) =>
        Fuzzer.Run(Seeds(pattern), [], 3000, LittleMemory, ReadEverything);

    // These libraries size their buffers by what a file says, so memory is not bounded here.
    [Theory]
    [InlineData("*.jpg")]
    public void The_libraries_behind_our_guards_give_a_result_or_the_format_error(string pattern) =>
        Fuzzer.Run(Seeds(pattern), [], 200, long.MaxValue, ReadEverything);

    [Fact]
    public void Times_give_a_result_or_the_format_error()
    {
        byte[][] seeds = Texts(
            "time (ms)\n0.5\n1.5\n2.5\n",
            "# log\nframe;t\n1;0,5\n2;1,5\n3;2,5\n",
            "1,2,3",
            "\"0,1\"\r\n\"0,2\"\r\n\"0,3\"",
            "sec,nsec\n1700000000,900000000\n1700000001,100000000\n1700000001,300000000\n",
            "file stamp\na.png 2025-03-10 23:59:59.5Z\nb.png 2025-03-11 00:00:00Z\nc.png 2025-03-11 00:00:00.5Z\n",
            "10 ms\n20 ms\n30 ms\n");
        FuzzFile(seeds, 3000, location => TimeFile.OnOneClock(new(location, 3, "frames", true), new(location, 3, "guides", true)));
    }

    [Fact]
    public void Pulses_give_a_result_or_the_format_error()
    {
        byte[][] seeds = Texts(
            "time (ps)\tcounts\n0\t1\n200\t40\n400\t90\n600\t30\n800\t2\n",
            "#channels\n5\n#ns/channel\n0.2\n#counts\n1\n40\n90\n30\n2\n",
            "bin,counts\n0,960\n1,\"1,250\"\n2,\"12,500\"\n3,800\n");
        FuzzFile(seeds, 3000, location => PulseFile.Read(location, 0.05));
    }

    [Theory]
    [InlineData("h_*", "time,h_z0_b0,h_z0_b1,h_z1_b0,h_z1_b1\n12:00:00,1,2,3,4\n12:00:01,5,6,7,8\n12:00:02,9,10,11,12\n")]
    [InlineData("", "1;2,5;3\n4;5,5;6\n7;8,5;9\n")]
    [InlineData("a.h", """[{"t": "x\u0041", "a": {"h": [[1, 2], [3, 4]]}}, {"a": {"h": [[5, NaN], [7, 8]]}, "t": null}]""")]
    [InlineData("r.0.h", "{\"r\": [{\"h\": [1, 2]}, 7]}\n{\"r\": [{\"h\": [3, 4]}]}\n")]
    [InlineData("", """{"name": "run", "frames": [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]}""")]
    public void Logs_give_a_result_or_the_format_error(string choice, string text) => FuzzFile(Texts(text), 2000, location =>
    {
        using var bytes = FileBytes.Open(location.Path);
        (JsonLog.Recognises(bytes) ? LogOutline.OfJson(bytes) : LogOutline.OfTable(bytes)).Suggest(location.Path);
        var variable = choice == "" ? null : choice;
        using DataFile file = (location with { Variable = variable }).Open();
        file.Find(variable, partial: true).Numbers?.ReadAll<float>();
    });

    [Fact]
    public void Raw_dumps_give_a_result_or_the_format_error()
    {
        byte[] seed = [.. Enumerable.Range(0, 4 + (5 * 2 * 3 * 4 * sizeof(float))).Select(at => (byte)(at % 7))];
        FuzzFile([seed], 1000, location =>
        {
            const string Keys = """{"photons": "input.txt", "bin_width_m": 1, "dtype": ">f4", "skip_bytes": 4, """
                + """ "axes": "fyxb", "rows": 2, "columns": 3, "bins": 4}""";
            var keys = new KeyValues(Path.ChangeExtension(location.Path, "json"), Keys, new Dictionary<string, string>());
            using DataFile file = RawDump.Open(location.Path, new CaptureSettings(keys));
            file.Variables.Single().Numbers.ReadAll<float>();
        });
    }

    [Fact]
    public void Manifests_give_a_result_or_the_format_error()
    {
        using var lab = new Lab();
        byte[] seed = Encoding.UTF8.GetBytes("""
            {"version": 1, "photons": "photons.npy", "guide": ".\\guide", "bins": 24, // checked
             "bin_width_m": 0,05, 'gate_m': [0.1, 1], "pile_up": false, "sensor_corners": [[0, 0], [16, 0], [16, 12], [0, 12]]}
            """);
        KeyValues Keys(byte[] bytes) => new(lab["capture.json"], TextFile.Decode(bytes), new Dictionary<string, string>());
        Fuzzer.Run([seed], TextWords, 3000, LittleMemory, bytes => _ = new CaptureSettings(Keys(bytes)));
    }

    [Fact]
    public void Folders_of_any_names_give_a_result_or_the_format_error()
    {
        using var lab = new Lab();
        Fuzzer.Run(Texts("a_1.png a_2.png a_10.png", "1.05.png 1.1.png 1.15.png"), TextWords, 300, LittleMemory, bytes =>
        {
            DirectoryInfo folder = Directory.CreateDirectory(lab[Path.GetRandomFileName()]);
            foreach (string name in Encoding.Latin1.GetString(bytes).Split([' ', '/', '\0']).Where(name => name.Trim('.').Length > 0))
            {
                File.WriteAllBytes(Path.Combine(folder.FullName, name), []);
            }

            new FrameFolder(new Location(folder.FullName, null, null)).FindGap();
        });
    }

    // Keys and values are drawn whole, in place of the fuzzer's bytes, so that most cases get past the parser and reach the readers.
    [Fact]
    public void Any_mix_of_keys_gives_a_capture_that_can_be_read_or_the_format_error()
    {
        using var lab = new Lab();
        lab.Save("binary.npy", Lab.Binary(), Lab.Frames, Lab.Rows, Lab.Columns);
        File.WriteAllLines(lab["twelve.txt"], Enumerable.Range(0, Lab.Frames).Select(frame => $"{frame / 4.0}"));
        File.WriteAllLines(lab["four.txt"], ["0", "1", "2", "3"]);
        string[] paths =
        [
            lab["binary.npy"], lab["photons.npy"], lab["guide"], lab["twelve.txt"], lab["four.txt"],
            samples["v5-True.mat:times"], samples["v5-True.mat:sp"], samples["shaped.tif"], samples["rgb.png"], "null",
        ];
        Fuzzer.Run([[0]], [], 1500, 4 * LittleMemory, Try(new Random(Fuzzer.Seed)));

        Action<byte[]> Try(Random random) => _ =>
        {
            Dictionary<string, string> flags = [];
            for (int count = random.Next(1, 5); count > 0; count--)
            {
                CaptureKey key = CaptureKeys.All[random.Next(random.Next(3) == 0 ? 2 : CaptureKeys.All.Count)];
                flags[key.Name] = random.GetItems(key.ValueName is "PATH" or "FILE" ? paths : KeyWords, 1)[0];
            }

            using Capture capture = Capture.Open(lab.Root, flags);
            MemoryCapture.Load(capture);
            CaptureStatistics.Of(capture);
            capture.ResolvedKeys.ToJsonString();
        };
    }

    private static void ReadEverything(byte[] bytes)
    {
        MendPngChecksums(bytes);
        using DataFile file = DataFile.Open(new DecodedBytes("input", bytes.Length, 1, (_, block) => bytes.CopyTo(block)));
        foreach (Variable variable in file.Variables.Where(variable => Shapes.Length(variable.Shape) <= 1 << 20))
        {
            variable.Numbers?.ReadAll<float>();
            variable.ReadCells?.Invoke();
            if (variable.PictureAxes is { } axes && new GreyFrames(variable, axes) is var frames)
            {
                frames.Read(frames.Count - 1, new float[frames.Width * frames.Height]);
            }
        }
    }

    // Otherwise no change would get past them to the decoder.
    private static void MendPngChecksums(Span<byte> bytes)
    {
        for (int at = 8; bytes is [0x89, (byte)'P', ..] && at + 12 <= bytes.Length;)
        {
            uint length = BinaryPrimitives.ReadUInt32BigEndian(bytes[at..]);
            if (length > bytes.Length - at - 12)
            {
                return;
            }

            Span<byte> covered = bytes.Slice(at + 4, (int)length + 4);
            BinaryPrimitives.WriteUInt32BigEndian(bytes[(at + 4 + covered.Length)..], Crc32.HashToUInt32(covered));
            at += covered.Length + 8;
        }
    }

    private static byte[][] Texts(params string[] texts) => Array.ConvertAll(texts, Encoding.UTF8.GetBytes);

    private static void FuzzFile(byte[][] seeds, int quickCases, Action<Location> read)
    {
        using var folder = new ScratchFolder();
        Fuzzer.Run(seeds, TextWords, quickCases, LittleMemory, bytes =>
        {
            File.WriteAllBytes(folder["input.txt"], bytes);
            read(new Location(folder["input.txt"], null, null));
        });
    }

    private byte[][] Seeds(string pattern) =>
        [.. Directory.GetFiles(samples.Root, pattern).Order(StringComparer.Ordinal).Select(File.ReadAllBytes)];
}

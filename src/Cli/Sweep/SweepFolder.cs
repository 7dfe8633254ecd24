using System.Text;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>
/// A sweep's folder. Its journal has the settings on the first line and a finished row on each other one, and is all that
/// --resume reads: the table and the plots are made from it, so a spreadsheet may do to them what it likes.
/// </summary>
internal sealed class SweepFolder : IDisposable
{
    public const string Journal = "sweep.jsonl", Table = "sweep.csv";

    private const int Version = 1;

    private readonly string root;
    private readonly FileStream journal;
    private readonly Dictionary<(SweepPoint, string), SweepRow> rows = [];

    public SweepFolder(string root, JsonObject settings, bool resume, bool force)
    {
        this.root = root;
        string path = Path.Combine(root, Journal);
        string[] outputs = [.. SweepPlots.Names.Prepend(Table).Select(name => Path.Combine(root, name))];
        bool resumes = resume && File.Exists(path);
        if (!resumes && !force && outputs.Prepend(path).FirstOrDefault(Path.Exists) is { } earlier)
        {
            throw new InvalidInputException(earlier == path
                ? $"{root} already holds a sweep. Add --resume to go on with it, or --force to start again."
                : $"{earlier} exists. Add --force to replace it, or give -o another folder.");
        }

        try
        {
            Directory.CreateDirectory(root);
            journal = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"Cannot write to {root}: {exception.Message}", exception);
        }

        try
        {
            journal.SetLength(resumes ? ReadJournal(path, settings) : 0);
            if (journal.Seek(0, SeekOrigin.End) == 0)
            {
                Array.ForEach(outputs, File.Delete);
                Append(new JsonObject { ["version"] = Version, ["settings"] = settings.DeepClone() });
            }
        }
        catch
        {
            journal.Dispose();
            throw;
        }
    }

    /// <summary>All finished rows, also those of earlier runs, by study and point.</summary>
    public SweepRow[] Rows =>
    [
        .. from row in rows.Values
           let point = row.Point
           let place = Array.FindIndex(SweepMethod.All, method => method.Name == row.Method)
           orderby Array.IndexOf(SweepPoint.Studies, point.Study), point.Sbr, point.Ppp, point.SpeedFactor, point.FramesPerGuide, place
           select row,
    ];

    public SweepRow? Find(SweepPoint point, SweepMethod method) => rows.GetValueOrDefault((point, method.Name));

    public void Add(SweepRow row)
    {
        // Kept as rounded for the journal, so that a resumed sweep equals a whole one.
        Append(row.ToJson());
        rows[(row.Point, row.Method)] = SweepRow.FromJson(row.ToJson());
    }

    /// <summary>Writes the table and the plots of all rows, and returns their names.</summary>
    public List<string> WriteOutputs()
    {
        JsonObject[] table = Array.ConvertAll(Rows, row => row.ToJson());
        string heading = string.Join(',', table[0].Select(pair => pair.Key));
        IEnumerable<string> lines = table.Select(row => string.Join(',', row.Select(pair => pair.Value))).Prepend(heading);
        byte[] csv = Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n");
        List<string> names = [];
        foreach ((string name, byte[] bytes) in SweepPlots.Draw(Rows).Prepend((Table, csv)))
        {
            new AtomicFile(Path.Combine(root, name), replace: true).Write(file => file.Write(bytes));
            names.Add(name);
        }

        return names;
    }

    public void Dispose() => journal.Dispose();

    private void Append(JsonObject line) => journal.Write(Encoding.UTF8.GetBytes(JsonText.Format(line, indented: false) + "\n"));

    /// <summary>Returns the length of the whole lines. A killed run may have left a part of one more.</summary>
    private int ReadJournal(string path, JsonObject settings)
    {
        var bytes = new byte[journal.Length];
        journal.ReadExactly(bytes);
        int whole = bytes.AsSpan().LastIndexOf((byte)'\n') + 1;
        try
        {
            string text = Encoding.UTF8.GetString(bytes, 0, whole).TrimStart('\uFEFF');
            JsonNode[] lines = [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Select(line => JsonNode.Parse(line) ?? throw new FormatException("a line is null."))];
            if (lines.Length > 0)
            {
                CheckSettings(path, lines[0], settings);
            }

            foreach (SweepRow row in lines.Skip(1).Select(SweepRow.FromJson))
            {
                bool known = SweepPoint.Studies.Contains(row.Point.Study) && SweepMethod.All.Any(method => method.Name == row.Method);
                rows[(row.Point, row.Method)] = known ? row : throw new FormatException("it names an unknown study or method.");
            }

            return lines.Length > 0 ? whole : 0;
        }
        catch (Exception exception) when (JsonText.IsMalformed(exception))
        {
            throw new InvalidInputException(
                $"{path} is damaged: {exception.Message} Use --force in place of --resume to start again.", exception);
        }
    }

    private static void CheckSettings(string path, JsonNode head, JsonObject settings)
    {
        if ((int)head.Need("version") != Version)
        {
            throw new InvalidInputException(
                $"{path} has format version {head["version"]}, and this SpadFast reads version {Version}. Update SpadFast.");
        }

        string[] changed = [.. Changes(head.Need("settings"), settings)];
        if (changed.Length > 0)
        {
            throw new InvalidInputException(
                $"{path} was made with other settings ({string.Join("; ", changed)}). Repeat its flags, or give -o another folder.");
        }

        static IEnumerable<string> Changes(JsonNode earlier, JsonObject now) => now.SelectMany(pair =>
            pair.Value is JsonObject inner && earlier[pair.Key] is JsonObject before ? Changes(before, inner)
            : Text(earlier[pair.Key]) == Text(pair.Value) ? []
            : [$"{pair.Key}: {Text(earlier[pair.Key])}, now {Text(pair.Value)}"]);

        static string Text(JsonNode? value) => value is null ? "none" : JsonText.Format(value, indented: false);
    }
}

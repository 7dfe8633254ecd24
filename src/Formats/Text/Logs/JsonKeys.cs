using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Text;

/// <summary>The keys of a JSON log and the shapes that they stack to, judged by the first items of each list.</summary>
internal sealed class JsonKeys
{
    public const string NumberKind = "numbers";

    private const int RecordsLookedAt = 16, MostKeys = 1000;

    private readonly JsonScanner json;
    private bool ended;

    private JsonKeys(ByteSource bytes) => json = new JsonScanner(bytes);

    public static List<Variable> Of(ByteSource bytes)
    {
        var keys = new JsonKeys(bytes);
        return keys.json.HasLines() ? keys.OfItems(_ => keys.json.NextAtTop(), 0) : keys.OfValue(0);
    }

    public static string Describe(IEnumerable<Variable> keys) =>
        Refusal.Some(keys.OrderByDescending(key => Shapes.Length(key.Shape)).Select(key => key.Describe()).DefaultIfEmpty("nothing"), 12);

    private List<Variable> OfValue(int depth)
    {
        List<Variable> found = [];
        try
        {
            int opener = json.Peek();
            if (opener is not ('[' or '{'))
            {
                ReadOnlySpan<char> text = json.ReadScalar();
                return text is "null" ? [] : [new Variable("", [], JsonLog.TryParse(text, out _) ? NumberKind : "text")];
            }

            json.Enter(depth);
            if (opener == '[')
            {
                return OfItems(first => json.NextItem(']', first), depth + 1);
            }

            for (bool first = true; !ended && json.NextItem('}', first); first = false)
            {
                string key = json.ReadKey().ToString();
                List<Variable> inner = OfValue(depth + 1);
                found.AddRange(inner.Take(MostKeys - found.Count).Select(item => item with { Name = $"{key}.{item.Name}".TrimEnd('.') }));
            }
        }
        catch (EndOfStreamException)
        {
            ended = true;
        }

        return found;
    }

    private List<Variable> OfItems(Func<bool, bool> next, int depth)
    {
        Dictionary<string, Variable> found = [];
        long count = 0;
        try
        {
            for (; !ended && next(count == 0); count += ended ? 0 : 1)
            {
                // Records may differ from the first, but the items of a list of numbers do not.
                if (count >= RecordsLookedAt || found.ContainsKey("") || found.Count >= MostKeys)
                {
                    json.Skip(depth);
                    continue;
                }

                OfValue(depth).ForEach(item => found.TryAdd(item.Name, item));
            }
        }
        catch (EndOfStreamException)
        {
            ended = true;
        }

        return [.. found.Values.Select(item => item with { Shape = [count, .. item.Shape] })];
    }
}

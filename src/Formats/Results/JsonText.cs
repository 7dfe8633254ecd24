using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace SpadFast.Formats.Results;

/// <summary>Builds and prints JSON without the serializer, whose reflection would slow every start.</summary>
internal static class JsonText
{
    /// <summary>Null for NaN and the infinities, which JSON lacks.</summary>
    public static JsonNode? Number(double value) => double.IsFinite(value) ? JsonValue.Create(value) : null;

    public static JsonArray Array(IEnumerable<string> values) => [.. values.Select(value => (JsonNode?)JsonValue.Create(value))];

    public static JsonArray Array(IEnumerable<double> values) => [.. values.Select(Number)];

    public static JsonObject Object(IEnumerable<KeyValuePair<string, double>> values) =>
        new(values.Select(pair => KeyValuePair.Create(pair.Key, Number(pair.Value))));

    public static JsonNode Need(this JsonNode node, string key) => node[key] ?? throw new FormatException($"it has no '{key}'.");

    public static JsonNode Need(this JsonNode node, int index) =>
        node.AsArray().ElementAtOrDefault(index) ?? throw new FormatException($"{node.GetPath()} is too short.");

    /// <summary>Whether parsing or reading a node failed because of what the text held.</summary>
    public static bool IsMalformed(Exception exception) =>
        exception is JsonException or FormatException or InvalidOperationException
            or (ArgumentException and not Engine.InvalidInputException);

    /// <summary>With accents left readable. Not safe inside HTML.</summary>
    public static string Format(JsonNode node, bool indented = true)
    {
        using var bytes = new MemoryStream();
        JavaScriptEncoder encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
        using (var writer = new Utf8JsonWriter(bytes, new JsonWriterOptions { Indented = indented, NewLine = "\n", Encoder = encoder }))
        {
            node.WriteTo(writer);
        }

        return Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length);
    }
}

using System.Runtime.InteropServices;
using System.Text.Json.Nodes;

namespace SpadFast.Formats.Tests;

/// <summary>Reads the list that expected.py writes: what another program finds in each file.</summary>
internal static class Expected
{
    public static JsonArray Entries(string folder) => JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "expected.json"))).AsArray();

    public static long[] Longs(JsonNode list) => [.. list.AsArray().Select(number => (long)number)];

    public static double[] Values(JsonNode entry, string folder) =>
        MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(Path.Combine(folder, (string)entry["values"]))).ToArray();

    /// <summary>Fails with a line for each entry that fails.</summary>
    public static void CheckAll(JsonArray entries, Action<JsonNode> check)
    {
        string[] faults =
        [
            .. from entry in entries
               let fault = Record.Exception(() => check(entry))
               where fault is not null
               select $"{entry["file"]}:{entry["variable"]} {entry["traits"]?.ToJsonString()}: {fault.Message}",
        ];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }
}

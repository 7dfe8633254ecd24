using System.Buffers;
using System.Text;
using System.Text.Json;

namespace SpadFast.Formats.Text;

/// <summary>
/// JSON as people type it: comments, trailing commas, single or curly quotes, single backslashes in paths and decimal commas.
/// Values are Dictionary, List, string (numbers too), bool and null.
/// </summary>
internal static class LenientJson
{
    private static readonly SearchValues<char> HexDigits = SearchValues.Create("0123456789abcdefABCDEF");

    /// <param name="text">The JSON.</param>
    /// <param name="subject">The file or flag, for messages.</param>
    public static object? Parse(string text, string subject)
    {
        try
        {
            var options = new JsonReaderOptions
            {
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
                MaxDepth = Limits.Nesting,
            };
            var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(Repair(text)), options);
            reader.Read();
            object? value = ReadValue(ref reader, subject);
            reader.Read();
            return value;
        }
        catch (JsonException error)
        {
            string[] lines = text.Split('\n');
            int line = (int)Math.Min(error.LineNumber ?? 0, lines.Length - 1);
            string problem = $"line {line + 1} is not valid JSON, or lists nest over {Limits.Nesting} deep";
            const string Advice = "Check the commas, quotes and brackets there and on the line before.";
            throw Refusal.Of(subject, $"{problem}: {Refusal.Quote(lines[line].Trim())}. {Advice}", error);
        }
        catch (InvalidOperationException error)
        {
            throw Refusal.Of(subject, "a \\u escape in it is not a character.", error);
        }
    }

    private static object? ReadValue(ref Utf8JsonReader reader, string subject)
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject:
                Dictionary<string, object?> members = [];
                while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
                {
                    string key = reader.GetString()!;
                    reader.Read();
                    if (!members.TryAdd(key, ReadValue(ref reader, subject)))
                    {
                        throw Refusal.Of(subject, $"{Refusal.Quote(key)} is given twice. Keep one.");
                    }
                }

                return members;
            case JsonTokenType.StartArray:
                List<object?> items = [];
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    items.Add(ReadValue(ref reader, subject));
                }

                return items;
            case JsonTokenType.String:
                return reader.GetString();
            default:
                return reader.TokenType == JsonTokenType.Null ? null : reader.GetBoolean();
        }
    }

    /// <summary>Rewrites what JSON forbids but has one meaning. Lines keep their numbers.</summary>
    private static string Repair(string text)
    {
        var json = new StringBuilder(text.Length);
        char previous = ' ';
        for (int at = 0, end; at < text.Length; at = end)
        {
            ReadOnlySpan<char> rest = text.AsSpan(at);
            end = at + 1;
            if (rest[0] == '#' || rest.StartsWith("//"))
            {
                end = rest.IndexOf('\n') is int length and >= 0 ? at + length : text.Length;
            }
            else if (rest.StartsWith("/*"))
            {
                end = rest[2..].IndexOf("*/") is int length and >= 0 ? at + length + 4 : text.Length;
                json.Append(text, at, end - at);
            }
            else if (char.IsWhiteSpace(rest[0]))
            {
                json.Append(rest[0] == '\n' ? '\n' : ' ');
            }
            else
            {
                bool quoted = rest[0] is '"' or '\'' or '“' or '”' or '„' or '‘';
                end = at + (quoted ? AppendString(rest, json) : AppendBare(rest, previous == ':', json));
                previous = text[end - 1];
            }
        }

        return json.ToString();
    }

    private static int AppendString(ReadOnlySpan<char> text, StringBuilder json)
    {
        string closers = text[0] switch { '"' => "\"\n", '\'' => "'\n", '‘' => "’\n", _ => "“”\"\n" };

        // No key's value holds a quote or a control character, so \" ends a folder's name and \t begins a file's.
        int length = text[1..].IndexOfAny(closers);
        if (length < 0 || text[length + 1] == '\n')
        {
            json.Append('?');
            return 1;
        }

        ReadOnlySpan<char> content = text.Slice(1, length);
        bool escaped = true;
        for (int at = 0; at < content.Length; at++)
        {
            if (content[at] == '\\')
            {
                ReadOnlySpan<char> escape = content[++at..];
                escaped &= escape is ['\\' or '/', ..] || (escape is ['u', _, _, _, _, ..] && !escape[1..5].ContainsAnyExcept(HexDigits));
            }
        }

        string inner = escaped ? content.ToString() : content.ToString().Replace("\\", "\\\\");
        json.Append('"').Append(inner.Replace("\"", "\\\"")).Append('"');
        return length + 2;
    }

    // A number or word becomes a string, which its key then reads. After a colon a comma between digits can only be decimal.
    private static int AppendBare(ReadOnlySpan<char> text, bool afterColon, StringBuilder json)
    {
        int length = 0;
        while (length < text.Length && (char.IsAsciiLetterOrDigit(text[length]) || text[length] is '.' or '+' or '-' or '_' or '−'
            || (afterColon && length > 0 && char.IsAsciiDigit(text[length - 1]) && text[length..] is [',', >= '0' and <= '9', ..])))
        {
            length++;
        }

        ReadOnlySpan<char> word = text[..Math.Max(1, length)];
        json.Append(length == 0 || word is "true" or "false" or "null" ? word : word is "None" ? "null" : $"\"{word}\"");
        return word.Length;
    }
}

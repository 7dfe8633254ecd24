using System.CommandLine;
using System.CommandLine.Parsing;
using SpadFast.Engine;

namespace SpadFast.Cli;

/// <summary>Turns the parser's complaints into one message.</summary>
internal static class UsageCheck
{
    public static CliCommand CommandOf(ParseResult parsed)
    {
        if (parsed.CommandResult.Command is not CliCommand command)
        {
            string found = parsed.UnmatchedTokens.Count > 0 ? $"Unknown command '{parsed.UnmatchedTokens[0]}'." : "No command was given.";
            throw new InvalidInputException($"{found} The commands are {string.Join(", ", CommandList.All.Select(entry => entry.Name))}.");
        }

        string? problem = UnknownFlag(parsed, command) ?? (parsed.Errors.Count > 0 ? Describe(parsed.Errors[0]) : null);
        return problem is null ? command : throw new InvalidInputException($"{problem} See 'spadfast {command.Name} --help'.");
    }

    // The parser takes a misspelt flag for a path whenever the command still lacks one.
    private static string? UnknownFlag(ParseResult parsed, Command command)
    {
        foreach (Token token in parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash))
        {
            if (token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal))
            {
                string flag = token.Value.Split('=')[0];
                string? nearest = command.Options.Select(option => option.Name).Append("--json").MinBy(name => Mismatch(name, flag));
                return $"Unknown flag '{flag}'. The nearest is {nearest}.";
            }
        }

        return null;
    }

    private static string Describe(ParseError error) =>
        error.SymbolResult is OptionResult { Tokens: [Token value] } result
        && error.Message.StartsWith("Cannot parse", StringComparison.Ordinal)
            ? $"{result.Option.Name} cannot be '{value.Value}'."
            : error.Message.ReplaceLineEndings(" ");

    // Letter pairs that only one of the two names has.
    private static int Mismatch(string name, string typed)
    {
        HashSet<(char, char)> pairs = [.. name.Zip(name.Skip(1))];
        pairs.SymmetricExceptWith(typed.Zip(typed.Skip(1)));
        return pairs.Count;
    }
}

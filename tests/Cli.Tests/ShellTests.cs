using static SpadFast.Cli.Tests.CommandLine;

namespace SpadFast.Cli.Tests;

public sealed class ShellTests
{
    [Fact]
    public void Every_command_has_help_with_an_example_and_a_line_for_each_flag()
    {
        foreach ((string name, Func<CliCommand> create) in CommandList.All)
        {
            string help = Must(name, "--help").Output;
            Assert.Contains($"\n  {name} ", Must("--help").Output);
            Assert.Matches($@"Examples:\s+spadfast {name}", help);
            Assert.All(
                create().Options.Where(option => !option.Hidden),
                option => Assert.True(help.Contains(option.Name) && option.Description is [_, ..], option.Name));
        }
    }

    [Theory]
    [InlineData("reconstrut", "Unknown command 'reconstrut'")]
    [InlineData("reconstruct c", "--output")]
    [InlineData("reconstruct c -o o --iteration 3", "The nearest is --iterations")]
    [InlineData("reconstruct c -o o --iterations many", "--iterations cannot be 'many'")]
    [InlineData("reconstruct c -o o --iterations 0", "from 1 to 32")]
    [InlineData("reconstruct c -o o --tolerance-m NaN", "--tolerance-m")]
    [InlineData("reconstruct c -o o --align z", "xyz|xy|none")]
    [InlineData("reconstruct c -o o --format gif", "'gif'")]
    [InlineData("reconstruct c -o o --prior hvsr", "--weights")]
    [InlineData("reconstruct c -o o --weights w.pth", "--prior hvsr")]
    [InlineData("merge -o o", "merge --help")]
    public void A_mistake_in_the_arguments_exits_with_2_and_is_named(string line, string words) =>
        Run(line.Split(' ')).AssertFailed(2, words);

    [Fact]
    public void With_json_a_failure_is_one_object_too()
    {
        Outcome outcome = Run("merge", "no-such-part", "-o", "unused", "--json");
        Assert.Equal(2, (int)outcome.Json["exit_code"]);
        Assert.Contains("no-such-part", (string)outcome.Json["error"]);
    }

    [Fact]
    public void A_name_cannot_steer_the_terminal() => Assert.DoesNotContain('\e', Run("merge", "\e[2J", "-o", "unused").Error);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Progress_is_a_bar_on_a_terminal_and_a_few_plain_lines_in_a_log(bool interactive)
    {
        using var text = new StringWriter();
        using (var meter = new ProgressMeter(text, interactive, "maps", 1000, alreadyDone: 0))
        {
            for (int step = 0; step < 1000; step++)
            {
                meter.Advance();
            }
        }

        const string RedrawnBar = @"^(\r\[[#-]{24}\] \d+/1000 maps[^\r\n]*)+\r +\r$", TenLines = @"^(\d+00/1000 maps[^\r\n]*\n){10}$";
        Assert.Matches(interactive ? RedrawnBar : TenLines, text.ToString());
    }
}

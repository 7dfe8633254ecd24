using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SpadFast.Tests;

namespace SpadFast.Cli.Tests;

/// <summary>Opens a local page in headless Chromium, with no network.</summary>
internal static partial class Browser
{
    private const string Program = "/usr/bin/chromium";

    /// <summary>
    /// Runs the body of an async function after the page's own script, and returns its result. In it, until(test) waits
    /// for the page. Fails if the page logs anything, as it does for an error or a blocked request.
    /// </summary>
    public static JsonNode Evaluate(string pagePath, string body)
    {
        Skip.IfNot(File.Exists(Program), $"{Program} is absent");
        using var scratch = new ScratchFolder();
        File.WriteAllText(scratch["page.html"], File.ReadAllText(pagePath) + $$"""
            <script>
            const until = async test => { while (!test()) await new Promise(resolve => setTimeout(resolve, 10)); };
            (async () => { {{body}} })()
                .then(result => console.log("RESULT " + btoa(unescape(encodeURIComponent(JSON.stringify(result))))));
            </script>
            """);
        string[] arguments =
        [
            "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--no-first-run",
            "--disable-background-networking", "--disable-component-update",
            "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND", "--enable-logging=stderr", "--window-size=1400,900",
            $"--user-data-dir={scratch["profile"]}", new Uri(scratch["page.html"]).AbsoluteUri,
        ];
        var start = new ProcessStartInfo(Program, arguments) { RedirectStandardError = true, Environment = { ["TMPDIR"] = scratch.Root } };
        using Process browser = Process.Start(start);
        try
        {
            using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(3));
            while (browser.StandardError.ReadLineAsync(patience.Token).AsTask().Result is { } line)
            {
                if (line.Contains(":CONSOLE", StringComparison.Ordinal))
                {
                    Match result = ResultLine().Match(line);
                    Assert.True(result.Success, line);
                    return JsonNode.Parse(Encoding.UTF8.GetString(Convert.FromBase64String(result.Groups[1].Value)));
                }
            }

            throw new InvalidOperationException("Chromium ended without a result.");
        }
        finally
        {
            browser.Kill(entireProcessTree: true);
            browser.WaitForExit();
        }
    }

    [GeneratedRegex("\"RESULT ([A-Za-z0-9+/=]+)\"")]
    private static partial Regex ResultLine();
}

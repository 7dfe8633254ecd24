using SpadFast.Engine;

namespace SpadFast.Cli;

/// <summary>The exit codes, which scripts rely on.</summary>
internal enum ExitCode
{
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Missing = 3,
    Interrupted = 130,
}

/// <summary>What the user is told about an exception.</summary>
internal sealed record Failure(ExitCode Code, string Message)
{
    public static Failure Of(Exception exception) => exception switch
    {
        AggregateException { InnerException: { } inner } => Of(inner),
        TypeInitializationException { InnerException: { } inner } => Of(inner),
        OperationCanceledException => new(ExitCode.Interrupted, "Interrupted."),
        InvalidInputException => new(ExitCode.BadInput, exception.Message),
        MissingDependencyException => new(ExitCode.Missing, exception.Message),
        DeviceException or IOException or UnauthorizedAccessException => new(ExitCode.Failed, exception.Message),
        OutOfMemoryException => new(ExitCode.Failed, "Out of memory. Close other programs. --dry-run shows what a run needs."),
        _ => new(
            ExitCode.Failed,
            $"Internal error ({exception.GetType().Name}): {exception.Message}\n"
            + "Set SPADFAST_DEBUG=1 for a stack trace, and please report it."),
    };
}

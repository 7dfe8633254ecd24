using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Hosting.Checks;

/// <summary>Waits after each operation, and books what the inner back end told its profiler under the operation's name.</summary>
internal sealed class TimingBackend(IBackend inner, Profiler profiler) : InterceptingBackend(inner)
{
    public Dictionary<string, (int Calls, double Seconds)> Times { get; } = [];

    protected override void Intercept<T>(T operation, Action<IBackend, T> run)
    {
        double before = profiler[operation.Stage].Seconds;
        run(Inner, operation);
        Inner.Wait();
        (int calls, double seconds) = Times.GetValueOrDefault(typeof(T).Name);
        Times[typeof(T).Name] = (calls + 1, seconds + profiler[operation.Stage].Seconds - before);
    }
}

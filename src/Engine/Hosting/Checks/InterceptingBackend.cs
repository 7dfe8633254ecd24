using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Hosting.Checks;

/// <summary>Stands before another back end, and passes every operation through one method.</summary>
internal abstract unsafe partial class InterceptingBackend(IBackend inner) : IBackend
{
    public Backend Kind => inner.Kind;

    /// <summary>False, so that operations name only memory from <see cref="Allocate"/>.</summary>
    public virtual bool SharesHostMemory => false;

    public virtual bool WorksAhead => false;

    public virtual bool OverlapsTracks => false;

    protected IBackend Inner => inner;

    public virtual void* Allocate(long bytes) => inner.Allocate(bytes);

    public virtual void Upload(void* target, void* hostSource, long bytes) => inner.Upload(target, hostSource, bytes);

    public virtual void Download(void* hostTarget, void* source, long bytes) => inner.Download(hostTarget, source, bytes);

    public virtual void Copy(void* target, void* source, long bytes) => inner.Copy(target, source, bytes);

    public void Wait() => inner.Wait();

    public void Label(long guide, int pass) => inner.Label(guide, pass);

    public void Run(in ReduceGuide operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in Flow operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in BetweenMotion operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in BetweenGuide operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in BinPhotons operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in WeighPixels operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in FindReturns operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in FindHaze operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in SelectBins operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in Warp operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in MeasureNoise operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in Smooth operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in BlendModel operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in Unmix operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in Equalise operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in FindPeaks operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in Polish operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in RangeMotion operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in MeasureChange operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in WeighEvidence operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in Upsample operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public virtual void Dispose() => inner.Dispose();

    protected abstract void Intercept<T>(T operation, Action<IBackend, T> run)
        where T : unmanaged, IOperation;
}

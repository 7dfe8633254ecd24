using SpadFast.Engine.Operations;

namespace SpadFast.Engine.Hosting.Checks;

/// <summary>The operations on stored guides, and those of the learned prior.</summary>
internal abstract partial class InterceptingBackend
{
    public void Run(in ExtractGuide operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in ReduceColour operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in DescribeReturns operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in Convolve operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in ChooseDepth operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));

    public void Run(in PlacePixels operation) => Intercept(operation, static (backend, arguments) => backend.Run(arguments));
}

using System.Reflection;
using SpadFast.Engine.Cpu;
using SpadFast.Engine.Operations;
using SpadFast.Engine.Sizes;

namespace SpadFast.Tests.Operations;

/// <summary>
/// One operation at one size, on seeded data. An operation joins the table by a method of its name in <see cref="Cases"/>,
/// and an overload of <c>Twin.Run</c>.
/// </summary>
/// <param name="Operation">The name of its struct.</param>
/// <param name="Grid">The array and its cells.</param>
/// <param name="Bins">Working bins.</param>
/// <param name="Seed">Sets the data, and which of the operation's modes are on.</param>
internal sealed record OperationCase(string Operation, CellGrid Grid, int Bins, int Seed)
{
    /// <summary>
    /// Single cells and bins, sizes around one vector and around the kernels' blocks, and more slots than four vectors hold.
    /// </summary>
    private static readonly (CellGrid Grid, int Bins)[] Shapes =
    [
        (new(3, 5, 4), 33), (new(1, 1, 1), 1), (new(7, 9, 2), 16), (new(2, 1, 16), 17), (new(17, 33, 1), 7),
        (new(1, 19, 2), 100), (new(5, 3, 8), 47), (new(19, 1, 1), 2), (new(15, 17, 2), 130), (new(1, 1, 2), 15),
    ];

    public static string[] Operations { get; } =
    [
        .. typeof(IBackend).GetMethods().Where(method => method.Name == nameof(IBackend.Run))
            .Select(method => method.GetParameters()[0].ParameterType.GetElementType().Name).Order(),
    ];

    public static OperationCase[] Table { get; } =
        [.. Operations.SelectMany(operation => Shapes.Select((shape, seed) => new OperationCase(operation, shape.Grid, shape.Bins, seed)))];

    public string Name => $"{Operation} {Grid.Rows}x{Grid.Columns} cells {Grid.CellsPerPixel} bins {Bins} seed {Seed}";

    public static OperationCase Named(string name) => Table.Single(entry => entry.Name == name);

    /// <summary>Throws if the back end's result differs from the twin's, or if it writes where it must not.</summary>
    public void Check(IBackend backend)
    {
        using IBackend host = CpuBackend.Create(threads: 1);
        if (Run(backend).Faults(Run(host, twin: true)) is [_, ..] faults)
        {
            throw new InvalidOperationException($"{Name}: {string.Join(". ", faults)}.");
        }
    }

    public Workspace Run(IBackend backend, bool twin = false)
    {
        var workspace = new Workspace(backend);
        Prepare(workspace, twin ? null : backend)();
        return workspace;
    }

    /// <summary>Fills the workspace, and returns the call of the back end's kernel. With no back end, that of the twin.</summary>
    public Action Prepare(Workspace workspace, IBackend backend)
    {
        MethodInfo build = typeof(Cases).GetMethod(Operation) ?? throw new MissingMethodException(nameof(Cases), Operation);
        object[] operation = [build.Invoke(new Cases(workspace, Grid, Bins, Seed), BindingFlags.DoNotWrapExceptions, null, null, null)];
        MethodInfo run = (backend is null ? typeof(Twin) : typeof(IBackend))
            .GetMethod(nameof(IBackend.Run), [build.ReturnType.MakeByRefType()])
            ?? throw new MissingMethodException(nameof(Twin), $"Run(in {Operation})");
        return () => run.Invoke(backend, BindingFlags.DoNotWrapExceptions, null, operation, null);
    }
}

using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Arrays;

/// <summary>The variables of an open file, which its format's reader lists, and the resources that they need.</summary>
internal class FileContents : IDisposable
{
    private readonly List<Variable> variables = [];
    private readonly List<IDisposable> owned = [];

    /// <summary>Takes over the bytes.</summary>
    protected FileContents(ByteSource bytes) => Bytes = Own(bytes);

    public ByteSource Bytes { get; }

    public string Path => Bytes.Name;

    /// <summary>Whether the file ends inside a record, as a log does whose writer was stopped.</summary>
    public bool EndsEarly { get; set; }

    public IReadOnlyList<Variable> Variables => variables;

    /// <summary>Warnings about the whole file, as whole sentences that begin with its path.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>The other files that its variables lie in.</summary>
    public List<string> LinkedPaths { get; } = [];

    public void Add(Variable variable)
    {
        if (variable.Name.Length > Limits.NameLength)
        {
            throw Refusal.TooLarge(Path, "characters in a variable's name", Limits.NameLength);
        }

        variables.Add(variables.Count < Limits.Variables ? variable : throw Refusal.TooLarge(Path, "variables", Limits.Variables));
    }

    /// <summary>Disposes of the resource with the file.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Add(resource);
        return resource;
    }

    /// <summary>How a message names a variable of this file.</summary>
    public string NameOf(string variable) => variable.Length == 0 ? Path : $"{Path}:{variable}";

    /// <summary>The named variable. Without a name, the only one that has at least so many axes longer than 1.</summary>
    /// <param name="name">What followed the colon.</param>
    /// <param name="leastAxes">What a variable needs to be chosen without a name.</param>
    /// <param name="partial">Whether to accept a variable that is cut short. The caller then passes on its note.</param>
    public Variable Find(string? name, int leastAxes = 2, bool partial = false)
    {
        Variable found = name is not null ? Named(name) : variables.Count == 1 ? variables[0] : OnlyFitting(leastAxes);
        return found.IsCutShort && !partial ? throw Refusal.CutShort(Path) : found;
    }

    /// <summary>The variable's numbers, or a refusal that says what it holds instead.</summary>
    public NumericArray NumbersOf(Variable variable)
    {
        string name = NameOf(variable.Name), found = $"this is {variable.Kind} data ({Shapes.Format(variable.Shape)})";
        return variable.Numbers ?? throw Refusal.Of(name, variable.Problem ?? $"{found}, but real numbers are needed. Save it as those.");
    }

    public void Dispose()
    {
        for (int index = owned.Count - 1; index >= 0; index--)
        {
            owned[index].Dispose();
        }

        owned.Clear();
    }

    private Variable Named(string name)
    {
        string wanted = name.Trim().TrimStart('/');
        return variables.Find(variable => variable.Name == wanted)
            ?? variables.Find(variable => variable.Name.Replace('/', '.') == wanted.Replace('/', '.'))
            ?? throw Refusal.Of(Path, $"there is no array {Refusal.Quote(name)}. The file holds {Describe(variables)}.");
    }

    private Variable OnlyFitting(int leastAxes)
    {
        // One that cannot be read still counts, or another would be taken for it in silence.
        List<Variable> fitting = variables.FindAll(variable => variable.Shape.Count(size => size > 1) >= leastAxes
            && variable is { Numbers: not null } or { ReadCells: not null } or { Problem: not null });
        if (fitting.FindAll(variable => !variable.IsSecondChoice) is [Variable plain])
        {
            return plain;
        }

        return fitting switch
        {
            [Variable only] => only,
            [] when variables.Find(variable => variable.Problem is not null) is { } broken =>
                throw Refusal.Of(NameOf(broken.Name), broken.Problem!),
            [] => throw Refusal.Of(Path, $"no array in it fits. The file holds {Describe(variables)}."),
            _ => throw Refusal.Of(
                Path, $"the file holds {Describe(fitting)}. Name one, as in {System.IO.Path.GetFileName(Path)}:{fitting[0].Name}"),
        };
    }

    private static string Describe(List<Variable> variables) =>
        variables.Count == 0 ? "nothing" : Refusal.Some(variables.Select(variable => variable.Describe()));
}

using SpadFast.Formats.Arrays;

namespace SpadFast.Formats.Matlab;

/// <summary>What both MATLAB formats share: how the parts of structs and cells are named, and what a cell of times may hold.</summary>
internal static class MatlabNames
{
    /// <summary>Cell and struct arrays up to this length have their elements listed as variables.</summary>
    public const int MostListedElements = 32;

    /// <summary>The element type of a numeric class.</summary>
    public static ElementType? TypeOf(string matlabClass) => matlabClass switch
    {
        "double" => ElementType.Float64,
        "single" => ElementType.Float32,
        "logical" => ElementType.Bool,
        _ => Enum.GetValues<ElementType>().Cast<ElementType?>().FirstOrDefault(type => type!.Value.Name() == matlabClass),
    };

    public static string Cell(string name, long index) => $"{name}{{{index + 1}}}";

    public static string Field(string name, long index, long length, string field) =>
        length == 1 ? $"{name}.{field}" : $"{name}({index + 1}).{field}";

    /// <summary>MATLAB may store a class in a narrower type, so the two are given apart.</summary>
    public static Variable Numbers(string name, NumericArray numbers, ElementType declared) =>
        new(name, numbers.Shape, declared.Name()) { Numbers = numbers, Type = declared, FromMatlab = true };

    public static Variable Sparse(string name, SparseArray numbers, bool logical) =>
        Numbers(name, numbers, logical ? ElementType.Bool : ElementType.Float64) with { Kind = "sparse", IsSecondChoice = true };

    /// <summary>Appends the content of one cell, or notes that it is no list of numbers.</summary>
    public static void Append(CellLists lists, Variable cell, string arrayName)
    {
        if (Shapes.Length(cell.Shape) > 0)
        {
            if (cell.Numbers is not { } numbers || cell.Shape.Count(size => size > 1) > 1)
            {
                lists.Misfit = $"cell {lists.Starts.Count} holds {Shapes.Format(cell.Shape)} {cell.Kind} data";
                return;
            }

            lists.Values.AddRange(lists.Values.Count + numbers.Length <= Limits.ArrivalTimes
                ? numbers.ReadAll<double>()
                : throw Refusal.TooLarge(arrayName, "arrival times", Limits.ArrivalTimes));
        }

        if (lists.Starts.Count > Limits.Items)
        {
            throw Refusal.TooLarge(arrayName, "cells", Limits.Items);
        }

        lists.Starts.Add(lists.Values.Count);
    }
}

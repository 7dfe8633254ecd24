using SpadFast.Formats.Arrays;
using SpadFast.Formats.Hdf5;

namespace SpadFast.Formats.Matlab;

/// <summary>MATLAB's version 7.3: HDF5 with the axes reversed, structs as groups, and cells as references into the group #refs#.</summary>
internal sealed class Mat73Reader(FileContents file)
{
    public static void List(FileContents file)
    {
        var reader = new Mat73Reader(file);
        foreach ((string name, Hdf5Object item) in Members(new Hdf5Files(file).First.Root))
        {
            reader.List(item, name, 0);
        }
    }

    private static IEnumerable<(string Name, Hdf5Object Item)> Members(Hdf5Object group) =>
        from link in @group.Links()
        where !link.Name.StartsWith('#')
        let item = @group.Follow(link)
        where item is not null
        select (link.Name, item);

    private static string? ClassOf(Hdf5Object item) => item.TextAttribute("MATLAB_class");

    private static bool HoldsReferences(Hdf5Object item) =>
        item.IsDataset && Datatype.Read(item.Require(MessageType.Datatype)) is { Class: TypeClass.Reference, Size: 8 };

    private void List(Hdf5Object item, string name, int depth)
    {
        if (depth > Limits.Nesting)
        {
            throw Refusal.TooLarge(file.Path, "levels of structs and cells", Limits.Nesting);
        }

        if (item.IsGroup && ClassOf(item) is "struct" or null && Members(item).ToList() is [_, ..] fields)
        {
            // In a struct array each field is a list of references with no class of its own.
            foreach ((string field, Hdf5Object value) in fields)
            {
                if (HoldsReferences(value) && ClassOf(value) is null)
                {
                    ListStructArrayField(value, name, field, depth);
                }
                else
                {
                    List(value, $"{name}.{field}", depth + 1);
                }
            }

            return;
        }

        Variable variable = Describe(item, name);
        file.Add(variable);
        if (variable.ReadCells is not null && Shapes.Length(variable.Shape) is > 0 and <= MatlabNames.MostListedElements)
        {
            foreach ((int index, Hdf5Object cell) in Referenced(item, name).Index())
            {
                List(cell, MatlabNames.Cell(name, index), depth + 1);
            }
        }
    }

    private void ListStructArrayField(Hdf5Object values, string name, string field, int depth)
    {
        long length = Shapes.Length(new Dataset(values).Shape);
        if (length is 0 or > MatlabNames.MostListedElements)
        {
            file.Add(Describe(values, $"{name}.{field}"));
            return;
        }

        foreach ((int index, Hdf5Object value) in Referenced(values, name).Index())
        {
            List(value, MatlabNames.Field(name, index, length, field), depth + 1);
        }
    }

    private Variable Describe(Hdf5Object item, string name)
    {
        string? matlabClass = ClassOf(item);
        ElementType? declared = MatlabNames.TypeOf(matlabClass ?? "");
        string kind = matlabClass switch
        {
            "char" => "text",
            "function_handle" => "function",
            "cell" or "struct" => matlabClass,
            _ => "object",
        };
        if (!item.IsDataset)
        {
            return item.NumberAttribute("MATLAB_sparse") is double rows
                ? DescribeSparse(item, name, (long)rows, logical: declared == ElementType.Bool)
                : new Variable(name, [1, 1], kind);
        }

        Variable stored = Hdf5Reader.Describe(file, new Dataset(item), name, columnMajor: true);
        if (item.HasAttribute("MATLAB_empty"))
        {
            // The dataset then holds the empty array's shape.
            double[] sizes = stored.Numbers is { Length: <= Limits.Axes } list ? list.ReadAll<double>() : [];
            long[] shape = [.. sizes.Select(size => (long)size)];
            shape = Shapes.CheckedLength(shape, file.Path) == 0 ? shape : [0, 0];
            var nothing = new FlatArray(file.NameOf(name), file.Bytes, 0, shape, ElementType.Float64);
            return declared is null && matlabClass != "canonical empty"
                ? new Variable(name, shape, kind)
                : MatlabNames.Numbers(name, nothing, declared ?? ElementType.Float64);
        }

        ElementType type = declared ?? stored.Type;
        return HoldsReferences(item)
            ? new Variable(name, stored.Shape, "cell") { ReadCells = () => ReadCells(item, name), FromMatlab = true }
            : declared is null && matlabClass is not null ? new Variable(name, stored.Shape, kind)
            : stored.Numbers is not null ? stored with { Kind = type.Name(), Type = type, FromMatlab = true }
            : stored;
    }

    // A group of three lists: jc has each column's first entry, ir each entry's row, and data its value. With no entries, only jc is there.
    private Variable DescribeSparse(Hdf5Object group, string name, long rows, bool logical)
    {
        Variable Part(string part) => group.Find(part) is { IsDataset: true } list
            ? Hdf5Reader.Describe(file, new Dataset(list), name, columnMajor: true)
            : Variable.Of(name, new FlatArray(file.NameOf(name), file.Bytes, 0, [0], ElementType.Float64));
        NumericArray Whole(Variable part) => part.IsCutShort ? throw Refusal.CutShort(file.Path) : file.NumbersOf(part);
        (NumericArray firstEntries, Variable values) = (Whole(Part("jc")), Part("data"));
        long[] shape = [rows, firstEntries.Length - 1];
        Shapes.CheckedLength(shape, file.Path);
        return values.Kind == "complex"
            ? new Variable(name, shape, "complex sparse")
            : MatlabNames.Sparse(name, SparseArray.Of(file.NameOf(name), shape, firstEntries, Whole(Part("ir")), Whole(values)), logical);
    }

    private CellLists ReadCells(Hdf5Object references, string name)
    {
        var lists = new CellLists([0], []);
        string arrayName = file.NameOf(name);
        foreach (Hdf5Object item in Referenced(references, name).TakeWhile(_ => lists.Misfit is null))
        {
            Variable cell = Describe(item, name);
            MatlabNames.Append(lists, cell.IsCutShort ? throw Refusal.CutShort(file.Path) : cell, arrayName);
        }

        return lists;
    }

    // A reference is the address of an object.
    private IEnumerable<Hdf5Object> Referenced(Hdf5Object references, string name)
    {
        var addresses = new Dataset(references) { Type = new Datatype(TypeClass.Integer, 8, "address", ElementType.UInt64) };
        long length = Shapes.Length(addresses.Shape);
        if (length > Limits.Items)
        {
            throw Refusal.TooLarge(file.NameOf(name), "cells", Limits.Items);
        }

        Variable list = Hdf5Reader.Describe(file, addresses, name, columnMajor: false);
        return list.IsCutShort
            ? throw Refusal.CutShort(file.Path)
            : file.NumbersOf(list).ReadAll<double>().Select(address => new Hdf5Object(references.File, (long)address));
    }
}

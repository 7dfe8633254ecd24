using ClangSharp;
using ClangSharp.Interop;
using ClangType = ClangSharp.Type;

namespace SpadFast.LauncherGenerator;

/// <summary>Reads the structs and kernels of every header in a folder, with libclang.</summary>
internal static class HeaderReader
{
    // Device structs are laid out as on any 64-bit host, so plain C++ without the CUDA keywords gives their offsets.
    private static readonly string[] Options =
    [
        "-xc++", "-std=c++17", "--target=x86_64-linux-gnu", "-Wno-pragma-once-outside-header",
        "-D__global__=", "-D__launch_bounds__(threads)=",
    ];

    public static Declarations Read(string folder)
    {
        var found = new Declarations([], []);
        using var index = CXIndex.Create();
        foreach (string header in Directory.GetFiles(folder, "*.h").Order(StringComparer.Ordinal))
        {
            var handle = CXTranslationUnit.Parse(index, header, Options, [], CXTranslationUnit_Flags.CXTranslationUnit_None);
            using TranslationUnit unit = TranslationUnit.GetOrCreate(handle);
            if (handle.NumDiagnostics > 0)
            {
                using CXDiagnostic first = handle.GetDiagnostic(0);
                throw new InvalidDataException(first.Format(CXDiagnostic.DefaultDisplayOptions).ToString());
            }

            Collect(unit.TranslationUnitDecl.Decls, found);
        }

        return found;
    }

    private static void Collect(IEnumerable<Decl> declarations, Declarations found)
    {
        foreach (Decl declaration in declarations)
        {
            switch (declaration)
            {
                case LinkageSpecDecl linkage:
                    Collect(linkage.Decls, found);
                    break;
                case RecordDecl record when found.Structs.TrueForAll(known => known.Name != record.Name):
                    found.Structs.Add(ReadStruct(record));
                    break;
                case FunctionDecl function when found.Kernels.TrueForAll(known => known.Name != function.Name):
                    string module = HeaderOf(function);
                    Struct arguments = found.Structs.Find(known => known.Name == function.Name + "Arguments")
                        ?? throw new InvalidDataException($"{module}.h: declare {function.Name} with KERNEL, or move it out.");
                    found.Kernels.Add(new Kernel(function.Name, module, arguments));
                    break;
            }
        }
    }

    /// <summary>The name of the header that declares it, which another may have included.</summary>
    private static string HeaderOf(Decl declaration)
    {
        declaration.Location.GetExpansionLocation(out CXFile file, out _, out _, out _);
        using CXString name = file.Name;
        return Path.GetFileNameWithoutExtension(name.ToString());
    }

    private static Struct ReadStruct(RecordDecl record) => new(
        record.Name,
        record.TypeForDecl.Handle.SizeOf,
        [.. record.Decls.OfType<VarDecl>().Select(ReadConstant)],
        [.. record.Fields.Select(ReadField)]);

    private static Constant ReadConstant(VarDecl constant)
    {
        using CXEvalResult value = constant.Handle.Evaluate;
        return value.Kind switch
        {
            CXEvalResultKind.CXEval_Int => new Constant(constant.Name, "int", $"{value.AsLongLong}"),
            CXEvalResultKind.CXEval_Float => new Constant(constant.Name, "float", $"{(float)value.AsDouble}f"),
            _ => throw new InvalidDataException($"{constant.Name}: only numbers are passed on to C#."),
        };
    }

    private static Field ReadField(FieldDecl field)
    {
        string name = char.ToUpperInvariant(field.Name[0]) + field.Name[1..];
        return new Field(name, CSharpType(field.Type), field.Handle.OffsetOfField / 8);
    }

    private static string CSharpType(ClangType type) => type.CanonicalType switch
    {
        PointerType pointer => CSharpType(pointer.PointeeType) + "*",
        RecordType record => (Struct.IsMirror(record.Decl.Name) ? "Mirror." : "") + record.Decl.Name,
        { Kind: CXTypeKind.CXType_Float } => "float",
        { Kind: CXTypeKind.CXType_Double } => "double",
        { Kind: CXTypeKind.CXType_Int } => "int",
        { Kind: CXTypeKind.CXType_LongLong } => "long",
        { Kind: CXTypeKind.CXType_UInt } => "uint",
        { Kind: CXTypeKind.CXType_Short } => "short",
        { Kind: CXTypeKind.CXType_UShort } => "ushort",
        { Kind: CXTypeKind.CXType_UChar } => "byte",
        { Kind: CXTypeKind.CXType_Bool } => "bool",
        { Kind: CXTypeKind.CXType_Void } => "void",
        _ => throw new InvalidDataException($"The type {type.AsString} has no C# counterpart in the generator."),
    };
}

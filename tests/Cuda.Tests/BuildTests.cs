using System.Reflection;
using System.Runtime.InteropServices;
using System.Text;
using SpadFast.Engine.Operations;
using SpadFast.Interop;
using SpadFast.Tests;

namespace SpadFast.Cuda.Tests;

/// <summary>What the build made of native/cuda. These need no device.</summary>
public class BuildTests
{
    public static TheoryData<string> Mirrors => [.. typeof(Mirror).GetNestedTypes(BindingFlags.NonPublic).Select(type => type.Name)];

    [Theory]
    [MemberData(nameof(Mirrors))]
    public void A_mirror_has_the_fields_and_constants_of_the_engines_struct(string name)
    {
        Type mirror = typeof(Mirror).GetNestedType(name, BindingFlags.NonPublic);
        Type original = typeof(IBackend).Assembly.GetTypes().Single(type => CanBeMirrored(type) && type.Name == name);
        Assert.All(
            original.GetFields().Where(field => field.IsLiteral),
            constant => Assert.Equal(constant.GetRawConstantValue(), mirror.GetField(constant.Name)?.GetRawConstantValue()));
        if (original is { IsValueType: true, IsEnum: false })
        {
            Assert.Equal(Marshal.SizeOf(original), Marshal.SizeOf(mirror));
            Assert.Equal(Layout(original), Layout(mirror));
        }

        // Enums and static classes have only constants.
        static bool CanBeMirrored(Type type) => !type.IsNested && (type.IsValueType || (type.IsAbstract && type.IsSealed));

        static IEnumerable<string> Layout(Type type) =>
            from field in type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
            let stored = field.FieldType.IsEnum ? field.FieldType.GetEnumUnderlyingType() : field.FieldType
            let plainName = field.Name.TrimStart('<').Split('>')[0] // a record's fields are named <Property>k__BackingField
            select $"{stored.Name} {plainName} at {Marshal.OffsetOf(type, field.Name)}";
    }

    [SkippableFact]
    public void Every_source_is_embedded_as_ptx_with_its_kernels_and_exact_arithmetic()
    {
        Skip.IfNot(PtxModules.ArePresent || TestDevice.IsDouble, "this build has no CUDA compiler");
        string[] sources = Directory.GetFiles(Path.Combine(Checkout.Root, "native", "cuda"), "*.cu");
        Assert.Equal(sources.Select(Path.GetFileNameWithoutExtension).Order(), PtxModules.Names.Order());
        Assert.All(KernelTable.Entries, kernel =>
        {
            string ptx = Encoding.ASCII.GetString(PtxModules.Read(kernel.Module));
            Assert.Contains($".entry {kernel.Name}(", ptx, StringComparison.Ordinal);
            Assert.DoesNotContain(".approx", ptx, StringComparison.Ordinal);
        });
    }
}

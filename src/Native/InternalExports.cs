using System.Runtime.InteropServices;
using SpadFast.Cli;

namespace SpadFast.Native;

/// <summary>What the launcher and the Python module of the same release call. These are not in spadfast.h, and may change.</summary>
internal static unsafe class InternalExports
{
    /// <summary>The whole command line, without the program's name. Returns its exit code.</summary>
    [UnmanagedCallersOnly(EntryPoint = "spadfast_internal_command")]
    public static int Command(int count, nint* arguments)
    {
        var texts = new string[count];
        for (int index = 0; index < count; index++)
        {
            texts[index] = Marshal.PtrToStringUTF8(arguments[index])!;
        }

        return CommandRunner.RunAsProcess(texts);
    }

    /// <summary>See <see cref="PythonCall"/>.</summary>
    [UnmanagedCallersOnly(EntryPoint = "spadfast_internal_reconstruct")]
    public static Status Reconstruct(nint request, PythonHost* host)
    {
        try
        {
            new PythonCall(host).Run(Marshal.PtrToStringUTF8(request)!);
            return Status.Ok;
        }
        catch (Exception exception)
        {
            return LastError.Record(exception);
        }
    }
}
